#include "cflobdd/kernel/paths.h"

namespace cflobdd::kernel {

uint32_t ExitOf(const Store& store, Grouping grouping, const Shape& shape, const uint8_t* digits) {
  if (grouping == kNoDistinction) return 0;
  if (shape.is_leaf()) return LeafView(store[grouping]).Exit(*digits);
  const PairView pair(store[grouping]);
  const uint32_t middle = ExitOf(store, pair.a(), *shape.left, digits);
  return pair.Exit(middle,
                   ExitOf(store, pair.b(middle), *shape.right, digits + shape.left->leaves));
}

uint32_t FindPath(const Store& store, Grouping grouping, uint32_t dead_exit, const Shape& shape,
                  const uint8_t* flips, uint8_t* digits) {
  if (shape.is_leaf()) {
    for (uint32_t rank = 0;; ++rank) {
      *digits = (rank ^ *flips) & ((1U << shape.bits) - 1);
      const uint32_t exit = LeafView(store[grouping]).Exit(*digits);
      if (exit != dead_exit) return exit;
    }
  }
  const PairView pair(store[grouping]);
  const uint32_t middle =
      FindPath(store, pair.a(), pair.MiddleOnlyTo(dead_exit), *shape.left, flips, digits);
  return pair.Exit(middle,
                   FindPath(store, pair.b(middle), pair.BExitTo(middle, dead_exit), *shape.right,
                            flips + shape.left->leaves, digits + shape.left->leaves));
}

bool PathCursor::First(Grouping grouping, uint32_t dead_exit) {
  if (grouping == kNoDistinction && dead_exit == 0) return false;
  First(*shape_, 0, 0, grouping, dead_exit);
  return true;
}

void PathCursor::First(const Shape& shape, size_t node, size_t leaf, Grouping grouping,
                       uint32_t dead_exit) {
  nodes_[node].grouping = grouping;
  nodes_[node].dead_exit = dead_exit;
  const uint32_t* record = (*store_)[grouping];
  if (shape.is_leaf()) {
    nodes_[node].remaining = LeafView(record).Avoiding(dead_exit, shape.bits, *routines_);
    Next(shape, node, leaf);
    return;
  }
  const PairView pair(record);
  First(*shape.left, node + 1, leaf, pair.a(), pair.MiddleOnlyTo(dead_exit));
  EnterRight(shape, node, leaf);
}

void PathCursor::EnterRight(const Shape& shape, size_t node, size_t leaf) {
  const PairView pair((*store_)[nodes_[node].grouping]);
  const uint32_t middle = nodes_[node + 1].exit;
  const size_t right = node + 2 * shape.left->leaves;
  First(*shape.right, right, leaf + shape.left->leaves, pair.b(middle),
        pair.BExitTo(middle, nodes_[node].dead_exit));
  nodes_[node].exit = pair.Exit(middle, nodes_[right].exit);
}

bool PathCursor::Next(const Shape& shape, size_t node, size_t leaf) {
  Node& state = nodes_[node];
  if (shape.is_leaf()) {
    if (state.remaining.empty()) return false;
    digits_[leaf] = state.remaining.PopFirst();
    state.exit = LeafView((*store_)[state.grouping]).Exit(digits_[leaf]);
    return true;
  }
  const size_t right = node + 2 * shape.left->leaves;
  if (Next(*shape.right, right, leaf + shape.left->leaves)) {
    state.exit =
        PairView((*store_)[state.grouping]).Exit(nodes_[node + 1].exit, nodes_[right].exit);
    return true;
  }
  if (!Next(*shape.left, node + 1, leaf)) return false;
  EnterRight(shape, node, leaf);
  return true;
}

}  // namespace cflobdd::kernel
