// Converts between a leaf and a pair of smaller leaves. Exits keep their numbers, since those
// depend on the order of the variables and not on the shape.
#pragma once

#include "cflobdd/kernel/grouping.h"
#include "cflobdd/manager.h"

namespace cflobdd::kernel {

Grouping SplitLeaf(Manager& manager, Grouping leaf, uint32_t right_bits);
Grouping FlattenPair(Manager& manager, Grouping pair, uint32_t left_bits, uint32_t right_bits);

}  // namespace cflobdd::kernel
