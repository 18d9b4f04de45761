// The input of the Java points-to analyses, as bench/programs/java.dl declares it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "bench/buddy/columns.h"

namespace cflog::bench {

class Facts {
 public:
  explicit Facts(std::filesystem::path folder) : folder_(std::move(folder)) {}

  // Reads NAME.facts on first use. Throws std::runtime_error if it cannot.
  const std::vector<Row>& operator[](const std::string& name);

  // The largest value in the given columns of the given relations.
  uint64_t Largest(const std::vector<std::pair<std::string, size_t>>& columns);

 private:
  std::filesystem::path folder_;
  std::map<std::string, std::vector<Row>> tables_;
};

// The (destination, source) pairs of variables that a call assigns.
struct Bindings {
  std::vector<Row> into_callee;  // Arguments.
  std::vector<Row> into_caller;  // Results and exceptions.
};

class Calls {
 public:
  explicit Calls(Facts& facts);

  Bindings Bind(uint64_t site, uint64_t callee);

 private:
  using Index = std::map<uint64_t, std::vector<Row>>;  // By the first column.

  Index actuals_, formals_, returned_, thrown_, results_, handlers_;
};

}  // namespace cflog::bench
