#include "cflobdd/kernel/matrix_patterns.h"

#include <stdexcept>

#include "cflobdd/kernel/automaton.h"
#include "cflobdd/kernel/kronecker.h"

namespace cflobdd::kernel {
namespace {

// Folds `step` over the pairs of a row bit and a column bit.
Function Fold(Manager& manager, const Shape* index, bool start,
              bool (*step)(bool so_far, bool row, bool column)) {
  const Shape* shape = MatrixShapeOf(manager.shapes(), index);
  manager.SafePoint();
  constexpr uint32_t kChanged = 1;  // The value so far is not `start`.
  constexpr uint32_t kHasRow = 2;
  constexpr uint32_t kRowIsOne = 4;
  const auto value = [start](uint32_t state) { return start != ((state & kChanged) != 0); };
  Automaton automaton(manager, 1, [&](uint32_t state, char, uint32_t bit) {
    if ((state & kHasRow) == 0) return state | kHasRow | bit * kRowIsOne;
    return step(value(state), (state & kRowIsOne) != 0, bit != 0) == start ? 0 : kChanged;
  });
  return {manager, shape, automaton.Build(*shape, {}, value)};
}

}  // namespace

const Shape* MatrixShapeOf(ShapeTable& shapes, const Shape* index) {
  const Shape* matrix = Substitute(shapes, index, shapes.Leaf(1), TwoByTwo(shapes));
  if (matrix == nullptr) {
    throw std::invalid_argument("an index needs a shape of this manager with one-bit leaves");
  }
  return matrix;
}

const Shape* IndexShapeOf(ShapeTable& shapes, const Shape* matrix) {
  const Shape* index = Substitute(shapes, matrix, TwoByTwo(shapes), shapes.Leaf(1));
  if (index == nullptr) throw std::invalid_argument("the operand's shape is not that of a matrix");
  return index;
}

Function AntiDiagonal(Manager& manager, const Shape* index) {
  return Fold(manager, index, true,
              [](bool so_far, bool row, bool column) { return so_far && row != column; });
}

Function FirstColumn(Manager& manager, const Shape* index) {
  return Fold(manager, index, true,
              [](bool so_far, bool, bool column) { return so_far && !column; });
}

Function OddOverlap(Manager& manager, const Shape* index) {
  return Fold(manager, index, false,
              [](bool so_far, bool row, bool column) { return so_far != (row && column); });
}

}  // namespace cflobdd::kernel
