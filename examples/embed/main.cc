#include <cflog/cflog.h>

#include <iostream>

constexpr std::string_view kRules = R"(
  .decl calls, reaches(from: symbol, to: symbol)
  reaches(f, g) :- calls(f, g).
  reaches(f, h) :- reaches(f, g), calls(g, h).
)";

// Adds a call, updates the results, and prints what `main` now reaches.
absl::Status AddCall(cflog::Database& db, const char* from, const char* to) {
  absl::Status status = db.Insert("calls", {from, to});
  if (status.ok()) status = db.Run();
  if (!status.ok()) return status;
  const absl::StatusOr<cflog::Relation> reached = db.Query(R"(reaches("main", f))");
  if (!reached.ok()) return reached.status();
  return reached->ForEach([&](const cflog::Row& row) {
    std::cout << "with " << from << " -> " << to << ", main reaches " << row[0].text() << "\n";
    return true;
  });
}

int main() {
  absl::StatusOr<cflog::Database> db = cflog::Database::FromText(kRules);
  absl::Status status = db.status();
  if (status.ok()) status = AddCall(*db, "main", "parse");
  if (status.ok()) status = AddCall(*db, "parse", "lex");
  if (!status.ok()) std::cerr << status.message() << "\n";
  return status.ok() ? 0 : 1;
}
