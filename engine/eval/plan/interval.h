// The comparisons that confine a column of an atom, so that a scan can skip the values outside.
#pragma once

#include <optional>

#include "engine/eval/plan/query.h"

namespace cflog::engine {

// The limits are inclusive. The comparisons still run, and so deal with strictness.
struct Interval {
  relations::Column column = 0;
  bool is_signed = false;
  Variables lower = {};
  Variables upper = {};

  int sides() const { return (lower.empty() ? 0 : 1) + (upper.empty() ? 0 : 1); }
};

// Signed and unsigned numbers are ordered by their bits, which a diagram lists in order.
bool IsWordInteger(const core::Type& type);

// Of the unbound columns of `atom`, the one that `goals` compare with bound variables on most
// sides.
std::optional<Interval> FindInterval(const core::Program& program, const Goal& atom,
                                     std::span<const Goal> goals, const Bound& bound);

}  // namespace cflog::engine
