#include "cflobdd/diagram_size.h"

#include <vector>

#include "cflobdd/kernel/inspect.h"

namespace cflobdd::kernel {

DiagramSize Measure(const Store& store, Grouping grouping, const Shape& shape) {
  const Placed root{grouping, &shape};
  const std::vector<Placed> groupings = PostOrder(store, {&root, 1});
  DiagramSize size{.groupings = groupings.size(), .bytes = RecordBytes(store, groupings)};
  for (const Placed placed : groupings) {
    size.vertices += 1 + store.Exits(placed.grouping);
    if (placed.shape->is_leaf()) {
      size.edges += size_t{1} << placed.shape->bits;
      continue;
    }
    const PairView pair(store[placed.grouping]);
    size.vertices += pair.middles();
    size.edges += 1 + pair.middles();
    for (uint32_t middle = 0; middle < pair.middles(); ++middle) {
      size.edges += 1 + pair.b_exits(middle);
    }
  }
  return size;
}

}  // namespace cflobdd::kernel
