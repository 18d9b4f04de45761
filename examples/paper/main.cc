// cflobdd-paper NAME K [SEED] runs one experiment of the CFLOBDD paper. See docs/cflobdd.md.
#include <algorithm>
#include <array>
#include <exception>
#include <iostream>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "examples/paper/experiments.h"

namespace {

struct Entry {
  const char* name;
  paper::Experiment* run;
  uint32_t least;
  uint32_t most;
  const char* summary;
};

constexpr std::array kExperiments{
    Entry{"xor", paper::RunXor, 0, 30, "parity of 2^K variables, folded one at a time"},
    Entry{"eq", paper::RunEq, 1, 63, "equality on 2^K variables"},
    Entry{"add", paper::RunAdd, 2, 63, "addition on 2^K variables"},
    Entry{"matmult", paper::RunMatMult, 1, 63, "HI + XH + IX on 2^K variables"},
    Entry{"ghz", paper::RunGhz, 0, 24, "the GHZ state of 2^K qubits"},
    Entry{"bv", paper::RunBernsteinVazirani, 0, 24, "Bernstein-Vazirani on 2^K qubits"},
    Entry{"dj", paper::RunDeutschJozsa, 0, 24, "Deutsch-Jozsa on 2^K qubits"},
    Entry{"grover", paper::RunGrover, 1, 16, "Grover's search on 2^K qubits"},
    Entry{"simon", paper::RunSimon, 0, 12, "Simon's algorithm for a period of 2^K bits"},
    Entry{"qft", paper::RunFourier, 0, 4, "the Fourier transform of 2^K qubits"},
    Entry{"shor", paper::RunShor, 15, 255, "Shor's algorithm, factoring K"},
};

void PrintUsage(std::ostream& out) {
  out << "usage: cflobdd-paper NAME K [SEED]\n\n";
  for (const Entry& entry : kExperiments) {
    out << "  " << entry.name << std::string(9 - std::string_view(entry.name).size(), ' ')
        << entry.summary << " (K from " << entry.least << " to " << entry.most << ")\n";
  }
}

bool Run(const std::vector<std::string>& arguments) {
  if (arguments.size() != 2 && arguments.size() != 3) {
    throw std::invalid_argument("expected the name of an experiment and its size");
  }
  const auto* entry = std::find_if(kExperiments.begin(), kExperiments.end(),
                                   [&](const Entry& each) { return each.name == arguments[0]; });
  if (entry == kExperiments.end()) {
    throw std::invalid_argument(absl::StrCat("there is no experiment named '", arguments[0], "'"));
  }
  uint32_t k = 0;
  if (!absl::SimpleAtoi(arguments[1], &k) || k < entry->least || k > entry->most) {
    throw std::invalid_argument(absl::StrCat(entry->name, " takes a number from ", entry->least,
                                             " to ", entry->most, ", not '", arguments[1], "'"));
  }
  uint64_t seed = std::random_device()();
  if (arguments.size() == 3 && !absl::SimpleAtoi(arguments[2], &seed)) {
    throw std::invalid_argument(
        absl::StrCat("the seed '", arguments[2], "' is not a whole number"));
  }

  cflobdd::Manager manager;
  std::mt19937_64 random(seed);
  const paper::Stopwatch total;
  const paper::Outcome outcome = entry->run(manager, k, random);
  std::cout << "groupings " << outcome.size.groupings << "\nvertices " << outcome.size.vertices
            << "\nedges " << outcome.size.edges << std::fixed << "\nseconds " << outcome.seconds
            << "\ntotal-seconds " << total.seconds() << "\nseed " << seed << "\n";
  if (!outcome.answer.empty()) std::cout << "answer " << outcome.answer << "\n";
  std::cout << (outcome.correct ? "check passed\n" : "check FAILED\n");
  return outcome.correct;
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const std::vector<std::string> arguments(argv + 1, argv + argc);
    if (arguments == std::vector<std::string>{"--help"}) {
      PrintUsage(std::cout);
      return 0;
    }
    return Run(arguments) ? 0 : 1;
  } catch (const std::invalid_argument& error) {
    std::cerr << "cflobdd-paper: " << error.what() << "\n";
    PrintUsage(std::cerr);
    return 2;
  } catch (const std::bad_alloc&) {
    std::cerr << "cflobdd-paper: out of memory\n";
    return 1;
  } catch (const std::exception& error) {
    std::cerr << "cflobdd-paper: " << error.what() << "\n";
    return 1;
  }
}
