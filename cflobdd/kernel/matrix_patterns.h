// The shapes of matrices, and which entries are set in the special ones (the paper's section 9.2).
//
// All of these throw std::invalid_argument for a shape that is not of the kind they take.
#pragma once

#include "cflobdd/function.h"

namespace cflobdd::kernel {

// Of a 2 x 2 matrix: a row variable, then a column variable.
inline const Shape* TwoByTwo(ShapeTable& shapes) { return shapes.Balanced(1); }

const Shape* MatrixShapeOf(ShapeTable& shapes, const Shape* index);
const Shape* IndexShapeOf(ShapeTable& shapes, const Shape* matrix);

Function AntiDiagonal(Manager& manager, const Shape* index);
Function FirstColumn(Manager& manager, const Shape* index);
// Where the row and the column share an odd number of ones.
Function OddOverlap(Manager& manager, const Shape* index);

}  // namespace cflobdd::kernel
