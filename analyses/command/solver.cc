#include "analyses/command/solver.h"

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <map>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "analyses/command/try.h"
#include "cflog/context_numbering.h"

namespace cflog::analyses {
namespace {

namespace fs = std::filesystem;

absl::StatusOr<std::vector<Row>> RowsOf(const Database& database, const char* relation) {
  absl::StatusOr<Relation> found = database.Get(relation);
  if (!found.ok()) return found.status();
  return found->Rows();
}

}  // namespace

Solver::Solver(Facts& facts, fs::path shipped, Limits limits, WarningHandler warn)
    : facts_(facts),
      shipped_(std::move(shipped)),
      program_options_{.include_dirs = {shipped_}, .warn = std::move(warn)},
      run_options_{.limits = limits} {}

absl::Status Solver::AddContexts() {
  absl::StatusOr<Database> database = Solve({shipped_ / "points-to.dl"});
  if (!database.ok()) return database.status();
  absl::StatusOr<std::vector<Row>> calls = RowsOf(*database, "enters");
  absl::StatusOr<std::vector<Row>> entry_rows = RowsOf(*database, "entry");
  ANALYSES_TRY(calls.status());
  ANALYSES_TRY(entry_rows.status());

  std::map<std::string, size_t> functions;
  auto number = [&](std::string_view name) {
    return functions.try_emplace(Printable(name), functions.size()).first->second;
  };
  auto site_of = [](const Row& call) { return static_cast<Site>(*call[0].ToInt64()); };
  std::vector<size_t> entries;
  for (const Row& entry : *entry_rows) entries.push_back(number(entry[0].text()));
  std::vector<CallEdge> edges;
  for (const Row& call : *calls) {
    edges.push_back({number(facts_.site(site_of(call)).function), number(call[1].text())});
  }
  absl::StatusOr<ContextNumbering> numbering = NumberContexts(functions.size(), edges, entries);
  ANALYSES_TRY(numbering.status());

  facts_.Declare("contexts");
  facts_.Declare("callOffset");
  for (const auto& [name, id] : functions) {
    facts_.Add("contexts", name, numbering->contexts[id].ToString());
  }
  for (size_t i = 0; i < edges.size(); ++i) {
    const Row& call = (*calls)[i];
    facts_.Add("callOffset", site_of(call), call[1].text(), numbering->offsets[i].ToString());
  }
  program_options_.macros.emplace_back("CONTEXT_SENSITIVE");
  if (numbering->bits > 64) {
    wide_context_bits_ = numbering->bits;
    program_options_.macros.push_back(absl::StrCat("CONTEXT_BITS=", numbering->bits));
  }
  return absl::OkStatus();
}

absl::StatusOr<Database> Solver::Solve(const std::vector<fs::path>& rules,
                                       const fs::path& fact_dir) const {
  std::string program;
  for (const fs::path& file : rules) {
    absl::StrAppend(&program, "#include \"", fs::absolute(file).string(), "\"\n");
  }
  absl::StatusOr<Database> database = rules.size() == 1
                                          ? Database::FromFile(rules[0], program_options_)
                                          : Database::FromText(program, program_options_);
  if (!database.ok()) return database;
  ANALYSES_TRY(ReadFacts(*database, fact_dir));
  ANALYSES_TRY(database->Run(run_options_));
  return database;
}

absl::Status Solver::ReadFacts(Database& database, const fs::path& fact_dir) const {
  IoOptions io{.fact_dir = fact_dir, .limits = run_options_.limits, .warn = program_options_.warn};
  if (!fact_dir.empty()) return database.ReadInputs(io);

  std::string folder = fs::temp_directory_path() / "cflog-llvm-XXXXXX";
  if (mkdtemp(folder.data()) == nullptr) {
    return absl::UnavailableError(absl::StrCat("cannot make ", folder, ": ", std::strerror(errno)));
  }
  const absl::Cleanup remove = [&] {
    std::error_code ignored;
    fs::remove_all(folder, ignored);
  };
  ANALYSES_TRY(facts_.Write(folder));
  io.fact_dir = folder;
  return database.ReadInputs(io);
}

}  // namespace cflog::analyses
