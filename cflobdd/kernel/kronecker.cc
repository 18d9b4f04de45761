#include "cflobdd/kernel/kronecker.h"

#include <array>
#include <numeric>

#include "cflobdd/hash_table.h"
#include "cflobdd/kernel/construct.h"

namespace cflobdd::kernel {

Grouping Concatenate(Manager& manager, Grouping f, Grouping g) {
  const uint32_t middles = manager.store().Exits(f);
  Tuple exits(manager.store().Exits(g));
  if (middles * exits.size() > INT32_MAX) throw std::bad_alloc();
  PairBuilder builder(manager);
  for (uint32_t middle = 0; middle < middles; ++middle) {
    std::iota(exits.begin(), exits.end(), middle * exits.size());
    builder.Add(g, exits);
  }
  return builder.Finish(f).grouping;
}

const Shape* Substitute(ShapeTable& shapes, const Shape* shape, const Shape* from,
                        const Shape* to) {
  HashMap<const Shape*, const Shape*> done;
  done.emplace(from, to);
  const auto visit = [&](const auto& self, const Shape* part) -> const Shape* {
    if (const auto known = done.find(part); known != done.end()) return known->second;
    if (part->is_leaf()) return nullptr;
    const Shape* left = self(self, part->left);
    const Shape* right = left == nullptr ? nullptr : self(self, part->right);
    if (right == nullptr) return nullptr;
    return done[part] = shapes.Pair(left, right);
  };
  return visit(visit, shape);
}

Grouping Widen(Manager& manager, Grouping grouping, const Shape& shape, const Shape& unit,
               Side side) {
  if (grouping == kNoDistinction) return grouping;
  if (&shape == &unit) {
    return side == Side::kA ? Concatenate(manager, grouping, kNoDistinction)
                            : Concatenate(manager, kNoDistinction, grouping);
  }
  const std::array rest{shape.id, unit.id, static_cast<uint32_t>(side)};
  const TupleCache::Key key(kWidenTag, grouping, rest);
  if (const auto known = manager.tuple_cache().Find(key); !known.empty()) return known[0];
  const PairView pair(manager.store()[grouping]);
  PairBuilder builder(manager);
  Tuple exits;
  for (uint32_t middle = 0; middle < pair.middles(); ++middle) {
    exits.resize(pair.b_exits(middle));
    for (uint32_t exit = 0; exit < exits.size(); ++exit) exits[exit] = pair.Exit(middle, exit);
    builder.Add(Widen(manager, pair.b(middle), *shape.right, unit, side), exits);
  }
  const Grouping a = Widen(manager, pair.a(), *shape.left, unit, side);
  return manager.tuple_cache().Insert(key, builder.Finish(a).grouping);
}

}  // namespace cflobdd::kernel
