#include "engine/io/sqlite_database.h"

#include <sqlite3.h>

#include <new>

#include "absl/strings/str_replace.h"
#include "engine/values/strings.h"

namespace cflog::engine {

std::string SqlName(std::string_view name) {
  return Cat("\"", absl::StrReplaceAll(ForAbseil(name), {{"\"", "\"\""}}), "\"");
}

SqliteDatabase::SqliteDatabase(const std::filesystem::path& path, Access access)
    : failure_prefix_(Cat(path.string(), ": error: cannot ",
                          access == Access::kRead ? "read" : "write", " the database: ")),
      handle_(nullptr, sqlite3_close) {
  constexpr int kLockWaitMilliseconds = 5000;
  // Without the dot, a folder named "file:..." would be taken for a URI.
  const std::filesystem::path plain = "." / path;
  sqlite3* handle = nullptr;
  // A reader may have to roll back after a killed writer. A protected file still opens, read-only.
  const int flags = SQLITE_OPEN_READWRITE | (access == Access::kWrite ? SQLITE_OPEN_CREATE : 0);
  const int result = sqlite3_open_v2(plain.c_str(), &handle, flags, nullptr);
  handle_.reset(handle);
  Check(result);
  if (ok()) Check(sqlite3_busy_timeout(handle, kLockWaitMilliseconds));
}

void SqliteDatabase::Execute(const std::string& sql) {
  if (ok()) Check(sqlite3_exec(handle_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

SqliteDatabase::Statement SqliteDatabase::Prepare(const std::string& sql) {
  sqlite3_stmt* statement = nullptr;
  if (ok()) Check(sqlite3_prepare_v2(handle_.get(), sql.c_str(), -1, &statement, nullptr));
  return {statement, sqlite3_finalize};
}

bool SqliteDatabase::Step(const Statement& statement) {
  if (!ok()) return false;
  const int result = sqlite3_step(statement.get());
  if (result != SQLITE_ROW && result != SQLITE_DONE) Check(result);
  return result == SQLITE_ROW;
}

void SqliteDatabase::BindText(const Statement& statement, int parameter, std::string_view text) {
  if (!ok()) return;
  Check(sqlite3_bind_text64(statement.get(), parameter, text.empty() ? "" : text.data(),
                            text.size(), SQLITE_TRANSIENT,
                            SQLITE_UTF8));  // NOLINT(performance-no-int-to-ptr)
}

std::string_view SqliteDatabase::ColumnText(const Statement& statement, int column) {
  const unsigned char* text = sqlite3_column_text(statement.get(), column);
  if (text == nullptr && sqlite3_errcode(handle_.get()) == SQLITE_NOMEM) throw std::bad_alloc();
  if (text == nullptr) return "";
  return {reinterpret_cast<const char*>(text),
          static_cast<size_t>(sqlite3_column_bytes(statement.get(), column))};
}

int64_t SqliteDatabase::last_row_id() const { return sqlite3_last_insert_rowid(handle_.get()); }

void SqliteDatabase::Check(int result) {
  if (result == SQLITE_OK || !ok()) return;
  if (result == SQLITE_NOMEM) throw std::bad_alloc();
  status_ = {result == SQLITE_FULL ? absl::StatusCode::kResourceExhausted
                                   : absl::StatusCode::kFailedPrecondition,
             Cat(failure_prefix_, sqlite3_errmsg(handle_.get()))};
}

}  // namespace cflog::engine
