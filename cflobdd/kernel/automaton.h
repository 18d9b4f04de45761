// Builds the function that a finite automaton accepts: the paper's EQ and ADD (section 8).
//
// The variables are read in order, `lanes` at a time, and each such position has a symbol that
// tells the automaton about it, such as a bit of a constant. A grouping is the automaton's run from
// one state over one stretch of symbols, so equal stretches share it: with uniform symbols, a
// balanced shape needs a constant number of groupings on each level.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <tuple>

#include "absl/functional/function_ref.h"
#include "cflobdd/hash_table.h"
#include "cflobdd/kernel/construct.h"
#include "cflobdd/manager.h"

namespace cflobdd::kernel {

// Garbage collection is off while an automaton lives, since it remembers its runs.
class Automaton {
 public:
  static constexpr uint32_t kReject = UINT32_MAX;

  // `bits` holds the first lane in its most significant bit. The first state is 0.
  using Transition = std::function<uint32_t(uint32_t state, char symbol, uint32_t bits)>;

  Automaton(Manager& manager, uint32_t lanes, Transition transition)
      : manager_(manager), pin_(manager), lanes_(lanes), transition_(std::move(transition)) {}

  // Each leaf of `shape` holds whole positions. With no `symbols`, every symbol is 0.
  Edge Build(const Shape& shape, std::string_view symbols,
             absl::FunctionRef<bool(uint32_t state)> accepts);

 private:
  Labelled Run(const Shape& shape, std::string_view symbols, uint32_t state);
  Labelled RunLeaf(uint32_t bits, std::string_view symbols, uint32_t state);

  Manager& manager_;
  Manager::Pin pin_;
  uint32_t lanes_;
  Transition transition_;
  HashMap<std::tuple<uint32_t, uint32_t, std::string>, Labelled> runs_;
};

}  // namespace cflobdd::kernel
