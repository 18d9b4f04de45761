#include "bench/buddy/facts.h"

#include <algorithm>
#include <fstream>
#include <stdexcept>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"

namespace cflog::bench {

const std::vector<Row>& Facts::operator[](const std::string& name) {
  const auto [table, is_new] = tables_.try_emplace(name);
  if (!is_new) return table->second;
  const std::string path = folder_ / (name + ".facts");
  std::ifstream in(path);
  if (!in) throw std::runtime_error("cannot read " + path);
  for (std::string line; std::getline(in, line);) {
    Row& row = table->second.emplace_back();
    for (absl::string_view field : absl::StrSplit(line, '\t')) {
      if (!absl::SimpleAtoi(field, &row.emplace_back())) {
        throw std::runtime_error(path + " holds a field that is not an unsigned number");
      }
    }
  }
  return table->second;
}

uint64_t Facts::Largest(const std::vector<std::pair<std::string, size_t>>& columns) {
  uint64_t largest = 1;
  for (const auto& [name, column] : columns) {
    for (const Row& row : (*this)[name]) largest = std::max(largest, row.at(column));
  }
  return largest;
}

Calls::Calls(Facts& facts) {
  const auto index = [&](const std::string& name) {
    Index rows;
    for (const Row& row : facts[name]) rows[row[0]].push_back(row);
    return rows;
  };
  actuals_ = index("actual");
  formals_ = index("formal");
  returned_ = index("Mret");
  thrown_ = index("Mthr");
  results_ = index("Iret");
  handlers_ = index("Ithr");
}

Bindings Calls::Bind(uint64_t site, uint64_t callee) {
  Bindings bindings;
  for (const Row& formal : formals_[callee]) {
    for (const Row& actual : actuals_[site]) {
      if (formal[1] == actual[1]) bindings.into_callee.push_back({formal[2], actual[2]});
    }
  }
  for (const Row& result : results_[site]) {
    for (const Row& value : returned_[callee])
      bindings.into_caller.push_back({result[1], value[1]});
  }
  for (const Row& handler : handlers_[site]) {
    for (const Row& value : thrown_[callee]) bindings.into_caller.push_back({handler[1], value[1]});
  }
  return bindings;
}

}  // namespace cflog::bench
