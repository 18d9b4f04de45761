// The cflog-llvm command.

#include <cerrno>
#include <cstring>
#include <fstream>
#include <iostream>
#include <new>
#include <sstream>

#include "absl/strings/strip.h"
#include "analyses/command/findings.h"
#include "analyses/command/options.h"
#include "analyses/command/solver.h"
#include "analyses/command/try.h"
#include "analyses/extract/extract.h"
#include "analyses/model/taint_list.h"

namespace cflog::analyses {
namespace {

namespace fs = std::filesystem;

constexpr const char* kErrorPrefix = "cflog-llvm: error: ";

absl::StatusOr<fs::path> ShippedRules() {
  const fs::path folder = fs::read_symlink("/proc/self/exe").parent_path();
  for (const char* relative : {CFLOG_BUILT_RULES, CFLOG_INSTALLED_RULES}) {
    if (fs::exists(folder / relative / "facts.dl")) return fs::canonical(folder / relative);
  }
  return absl::NotFoundError("cannot find the rules in " +
                             (folder / CFLOG_INSTALLED_RULES).string());
}

// Without a byte-order mark.
absl::StatusOr<std::string> ReadText(const fs::path& file) {
  std::ifstream in(file, std::ios::binary);
  if (!in) return absl::NotFoundError("cannot read " + file.string() + ": " + std::strerror(errno));
  std::ostringstream text;
  text << in.rdbuf();
  return std::string(absl::StripPrefix(text.str(), "\xEF\xBB\xBF"));
}

absl::StatusOr<Facts> GatherFacts(const Options& options, const fs::path& shipped) {
  Library library;
  for (const fs::path& file : {shipped / "libc.models", fs::path(options.models)}) {
    if (file.empty()) continue;
    absl::StatusOr<std::string> models = ReadText(file);
    ANALYSES_TRY(models.status());
    ANALYSES_TRY(library.Read(*models, file));
  }
  const fs::path list_file =
      options.taint.empty() ? shipped / "taint.facts" : fs::path(options.taint);
  absl::StatusOr<std::string> list = ReadText(list_file);
  ANALYSES_TRY(list.status());

  absl::StatusOr<Facts> facts =
      Extract(options.files, library, [&](const Position& where, const std::string& message) {
        if (options.no_warn) return;
        std::cerr << "cflog-llvm: warning: " << Printable(where.ToString() + ": " + message)
                  << "\n";
      });
  ANALYSES_TRY(facts.status());
  ANALYSES_TRY(AddTaintList(*list, list_file, *facts));
  return facts;
}

absl::Status PrintResult(const Options& options, const Database& database, const Facts& facts,
                         const RunOptions& run_options) {
  if (options.command->relation) {
    absl::StatusOr<Relation> result = database.Get(options.command->relation);
    ANALYSES_TRY(result.status());
    return result->Write(std::cout);
  }
  absl::StatusOr<std::vector<Finding>> findings = CollectFindings(database, facts, run_options);
  ANALYSES_TRY(findings.status());
  (options.sarif ? PrintSarif : PrintFindings)(*findings, std::cout);
  return absl::OkStatus();
}

absl::Status Run(const Options& options) {
  absl::StatusOr<fs::path> shipped = ShippedRules();
  ANALYSES_TRY(shipped.status());
  const fs::path folder = options.output_dir;
  if (!folder.empty()) fs::create_directories(folder);
  absl::StatusOr<Facts> facts = GatherFacts(options, *shipped);
  ANALYSES_TRY(facts.status());

  const WarningHandler warn = [&](std::string_view message) {
    if (!options.no_warn) std::cerr << message << "\n";
  };
  Solver solver(*facts, *shipped, {.memory_bytes = options.memory_limit}, warn);
  if (options.context_sensitive) ANALYSES_TRY(solver.AddContexts());
  if (!folder.empty()) {
    ANALYSES_TRY(facts->Write(folder));
    if (std::optional<size_t> bits = solver.wide_context_bits()) {
      std::cerr << "cflog-llvm: note: to read these facts, define CONTEXT_BITS=" << *bits << "\n";
    }
  }

  const bool analyses = options.command && options.command->rules;
  std::vector<fs::path> rules;
  if (analyses) rules.push_back(*shipped / options.command->rules);
  if (!options.rules.empty()) rules.emplace_back(options.rules);
  if (rules.empty()) return absl::OkStatus();
  absl::StatusOr<Database> database = solver.Solve(rules, folder);
  ANALYSES_TRY(database.status());
  if (analyses) ANALYSES_TRY(PrintResult(options, *database, *facts, solver.run_options()));
  ANALYSES_TRY(database->WriteOutputs(
      {.output_dir = folder.empty() ? "-" : folder, .out = &std::cout, .warn = warn}));
  if (!std::cout.flush()) return absl::UnavailableError("cannot write to standard output");
  return absl::OkStatus();
}

}  // namespace
}  // namespace cflog::analyses

int main(int argc, char** argv) {
  using namespace cflog::analyses;
  try {
    std::ios::sync_with_stdio(false);
    ExitOnFatalLlvmError(kErrorPrefix);
    const std::variant<Options, int> parsed = ParseOptions(argc, argv);
    if (const int* exit_status = std::get_if<int>(&parsed)) return *exit_status;
    const absl::Status status = Run(std::get<Options>(parsed));
    if (status.ok()) return 0;
    std::cerr << kErrorPrefix << status.message() << "\n";
  } catch (const std::bad_alloc&) {
    std::cerr << kErrorPrefix << "out of memory\n";
  } catch (const std::exception& error) {
    std::cerr << kErrorPrefix << error.what() << "\n";
  }
  return 1;
}
