// An open SQLite database. The first failure sticks: later calls do nothing, and status() has it.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/status.h"

struct sqlite3;
struct sqlite3_stmt;

namespace cflog::engine {

// A name as SQL must spell it, whatever it holds.
std::string SqlName(std::string_view name);

class SqliteDatabase {
 public:
  enum class Access : bool { kRead, kWrite };
  using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

  // Closing the database rolls back an open transaction. Its statements must be gone by then.
  SqliteDatabase(const std::filesystem::path& path, Access access);

  const absl::Status& status() const { return status_; }
  bool ok() const { return status_.ok(); }

  void Execute(const std::string& sql);
  Statement Prepare(const std::string& sql);
  // Whether there is a row to read.
  bool Step(const Statement& statement);
  // `parameter` counts from 1. The text is copied.
  void BindText(const Statement& statement, int parameter, std::string_view text);
  // Valid until the next step. NULL reads as empty.
  std::string_view ColumnText(const Statement& statement, int column);
  int64_t last_row_id() const;

  // Notes a failure, given the result of a call to SQLite.
  void Check(int result);

 private:
  std::string failure_prefix_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
  absl::Status status_;
};

}  // namespace cflog::engine
