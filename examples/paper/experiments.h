// The experiments of the paper's section 10.2. Each checks its own answer.
#pragma once

#include <cstdint>
#include <ctime>
#include <random>
#include <string>

#include "cflobdd/diagram_size.h"
#include "cflobdd/manager.h"

namespace paper {

struct Outcome {
  cflobdd::DiagramSize size;  // Of the result, or of the state before measurement.
  double seconds = 0;         // Without building the oracle or checking the answer.
  bool correct = false;
  std::string answer = {};  // Where it is short enough to print.
};

using Experiment = Outcome(cflobdd::Manager& manager, uint32_t k, std::mt19937_64& random);

// On 2^k variables.
Experiment RunXor, RunEq, RunAdd, RunMatMult;
// On 2^k qubits.
Experiment RunGhz, RunBernsteinVazirani, RunDeutschJozsa, RunGrover, RunSimon, RunFourier;
// Factors k, or throws std::invalid_argument if period finding cannot.
Experiment RunShor;

// Measures processor time.
class Stopwatch {
 public:
  double seconds() const { return static_cast<double>(std::clock() - start_) / CLOCKS_PER_SEC; }

 private:
  std::clock_t start_ = std::clock();
};

}  // namespace paper
