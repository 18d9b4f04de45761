// Follows one path through a grouping, or all of them in order.
#pragma once

#include <cstdint>
#include <vector>

#include "cflobdd/kernel/store.h"
#include "cflobdd/shape.h"

namespace cflobdd::kernel {

// `digits` holds a value for each leaf of `shape`.
uint32_t ExitOf(const Store& store, Grouping grouping, const Shape& shape, const uint8_t* digits);

// Finds the first path that avoids `dead_exit`, and returns its exit. Each leaf's values are taken
// in the order of their exclusive or with that leaf's entry in `flips`.
uint32_t FindPath(const Store& store, Grouping grouping, uint32_t dead_exit, const Shape& shape,
                  const uint8_t* flips, uint8_t* digits);

// An odometer over the paths that avoid a dead exit. Garbage collection must stay off meanwhile.
class PathCursor {
 public:
  PathCursor(const Store& store, const LeafRoutines& routines, const Shape& shape)
      : store_(&store),
        routines_(&routines),
        shape_(&shape),
        nodes_(2 * shape.leaves - 1),
        digits_(shape.leaves) {}

  // Both return false when there is no such path.
  bool First(Grouping grouping, uint32_t dead_exit);
  bool Next() { return Next(*shape_, 0, 0); }

  const uint8_t* digits() const { return digits_.data(); }
  uint32_t exit() const { return nodes_[0].exit; }

 private:
  // The shape's nodes, in preorder.
  struct Node {
    Grouping grouping = kNoDistinction;
    uint32_t dead_exit = kNoExit;
    uint32_t exit = 0;
    Mask remaining;  // Leaves only.
  };

  void First(const Shape& shape, size_t node, size_t leaf, Grouping grouping, uint32_t dead_exit);
  bool Next(const Shape& shape, size_t node, size_t leaf);
  void EnterRight(const Shape& shape, size_t node, size_t leaf);

  const Store* store_;
  const LeafRoutines* routines_;
  const Shape* shape_;
  std::vector<Node> nodes_;
  std::vector<uint8_t> digits_;
};

}  // namespace cflobdd::kernel
