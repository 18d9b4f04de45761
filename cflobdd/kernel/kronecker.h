// The groupings and shapes of Kronecker products (the paper's section 7.5).
#pragma once

#include "cflobdd/manager.h"

namespace cflobdd::kernel {

// `f` on the first variables, then `g` on the rest. Exits i of f and j of g lead to exit
// i * (exits of g) + j.
Grouping Concatenate(Manager& manager, Grouping f, Grouping g);

// `shape` with each `from` in it replaced by `to`. Null if it has a leaf outside any `from`.
const Shape* Substitute(ShapeTable& shapes, const Shape* shape, const Shape* from, const Shape* to);

enum class Side { kA, kB };

// Replaces each `unit` of `shape` by a pair of units, with the old variables on one side and unused
// ones on the other: ShiftToAConnectionAtLevelOne and its twin. The exits stay as they are.
Grouping Widen(Manager& manager, Grouping grouping, const Shape& shape, const Shape& unit,
               Side side);

}  // namespace cflobdd::kernel
