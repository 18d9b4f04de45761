// Shorthands for tests of the public API.
#pragma once

#include <cflog/cflog.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

namespace cflog::test {

using Rows = std::vector<Row>;

// These throw on failure, which fails the test.
inline void Must(const absl::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.ToString());
}
template <typename T>
T Must(absl::StatusOr<T> result) {
  Must(result.status());
  return *std::move(result);
}

inline testing::AssertionResult Fails(const absl::Status& status, absl::StatusCode code,
                                      const std::string& words = "") {
  if (status.code() == code && status.message().find(words) != std::string::npos) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << status.ToString();
}

template <typename T>
std::string Printed(const T& value) {
  std::ostringstream out;
  out << value;
  return out.str();
}

inline Database Open(const std::string& program) { return Must(Database::FromText(program)); }

inline Database Solve(const std::string& program) {
  Database database = Open(program);
  Must(database.Run());
  return database;
}

inline Rows RowsOf(const Database& database, const std::string& relation) {
  return Must(Must(database.Get(relation)).Rows());
}

inline Rows Matches(const Database& database, const std::string& body) {
  return Must(Must(database.Query(body)).Rows());
}

inline std::map<std::string, Rows> Contents(const Database& database) {
  std::map<std::string, Rows> contents;
  for (const std::string& name : database.relation_names()) contents[name] = RowsOf(database, name);
  return contents;
}

inline std::string ReadFile(const std::filesystem::path& file) {
  return Printed(std::ifstream(file, std::ios::binary).rdbuf());
}

inline void WriteFile(const std::filesystem::path& file, const std::string& bytes) {
  std::ofstream(file, std::ios::binary) << bytes;
}

class TemporaryFolder {
 public:
  TemporaryFolder() {
    std::string pattern = std::filesystem::temp_directory_path() / "cflog-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot create " + pattern);
    path_ = pattern;
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

inline constexpr const char* kPaths = R"(.decl edge(from: number, to: number)
.decl path(from: number, to: number)
path(x, y) :- edge(x, y).
path(x, z) :- path(x, y), edge(y, z).
)";

// The paths along 0 -> 1 -> ... -> `edges`.
inline Database SolveChain(int edges) {
  Database database = Open(kPaths);
  for (int i = 0; i < edges; ++i) Must(database.Insert("edge", {i, i + 1}));
  Must(database.Run());
  return database;
}

}  // namespace cflog::test
