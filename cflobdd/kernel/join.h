// Join and projection as one operation: `exists X. f and g`.
//
// The recursion carries a set of pairs of functions, and stands for the union of their joins. A
// quantified level replaces each pair by the pairs of its children; a kept level sorts those under
// the values that reach them. No conjunction is built before it is quantified, and unions happen
// once, n-ary, where only one operand is left.
#pragma once

#include <cstdint>
#include <span>

#include "cflobdd/kernel/grouping.h"
#include "cflobdd/manager.h"

namespace cflobdd::kernel {

// `f`, `g` and the result have the shapes that `plan` gives them.
Edge Join(Manager& manager, const Plan& plan, Edge f, Edge g);

// The union of the joins of each Pack(f, g). No operand is kFalse. Reorders `pairs`.
Edge JoinAll(Manager& manager, const Plan& plan, std::span<uint64_t> pairs);

}  // namespace cflobdd::kernel
