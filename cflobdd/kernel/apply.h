// Boolean connectives on functions of one shape.
//
// Two-exit groupings recurse straight into their children, and need PairProduct and Reduce only
// on an A-connection that is not a leaf.
#pragma once

#include <span>

#include "cflobdd/kernel/grouping.h"
#include "cflobdd/manager.h"

namespace cflobdd::kernel {

Edge And(Manager& manager, Edge f, Edge g);
Edge Xor(Manager& manager, Edge f, Edge g);
inline Edge Or(Manager& manager, Edge f, Edge g) { return Not(And(manager, Not(f), Not(g))); }

// Makes no intermediate unions where the A-connections are leaves. Reorders `operands`.
Edge OrAll(Manager& manager, std::span<Edge> operands);

}  // namespace cflobdd::kernel
