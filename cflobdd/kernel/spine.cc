#include "cflobdd/kernel/spine.h"

#include "cflobdd/hash_table.h"
#include "cflobdd/kernel/construct.h"
#include "cflobdd/kernel/join.h"
#include "cflobdd/kernel/pair_product.h"

namespace cflobdd::kernel {
namespace {

// True where all variables are zero.
Edge AllZeros(Manager& manager, const Shape& shape) {
  if (shape.is_leaf()) return MakeBooleanLeaf(manager, shape.bits, Mask{{1, 0, 0, 0}});
  const Edge left = AllZeros(manager, *shape.left);
  const Edge right = shape.left == shape.right ? left : AllZeros(manager, *shape.right);
  return MakeBooleanPair(manager, GroupingOf(left), Tuple{right, kFalse});
}

Tuple Children(const Level& level) {
  Tuple children(level.middles());
  for (uint32_t middle = 0; middle < children.size(); ++middle) {
    children[middle] = level.child(middle);
  }
  return children;
}

}  // namespace

const Shape* ChainOf(ShapeTable& shapes, std::span<const Shape* const> levels) {
  if (levels.empty()) return shapes.Leaf(0);
  const Shape* shape = levels.back();
  for (size_t i = levels.size() - 1; i-- > 0;) shape = shapes.Pair(levels[i], shape);
  return shape;
}

Level Spine::Open(size_t level, Edge edge) const {
  return IsLast(level) ? Level::OfLast(edge) : Level::OfPair(manager_.store(), edge);
}

void Spine::Rewrite(size_t depth, absl::FunctionRef<Edge(Edge)> rewrite) {
  manager_.SafePoint();
  const Manager::Pin pin(manager_);
  HashMap<uint64_t, Edge> done;
  const auto visit = [&](const auto& self, size_t level, Edge edge) -> Edge {
    if (edge == kFalse) return kFalse;
    manager_.Step(3);
    if (auto known = done.find(Pack(level, edge)); known != done.end()) return known->second;
    Edge result = kFalse;
    if (level == depth) {
      result = rewrite(edge);
    } else {
      const Level open = Open(level, edge);
      Tuple children = Children(open);
      for (Edge& child : children) child = self(self, level + 1, child);
      result = MakeBooleanPair(manager_, open.a(), children);
    }
    return done.emplace(Pack(level, edge), result).first->second;
  };
  root_ = Root(manager_, visit(visit, 0, root_.get()));
}

void Spine::Swap(size_t level) {
  const bool leaves = levels_[level]->is_leaf() && levels_[level + 1]->is_leaf();
  Rewrite(level, [&](Edge edge) {
    const bool few_middles = Open(level, edge).middles() <= 4;
    return leaves && !few_middles ? SwapLeaves(level, edge) : SwapBlocks(level, edge);
  });
  std::swap(levels_[level], levels_[level + 1]);
}

Edge Spine::SwapLeaves(size_t level, Edge edge) {
  const uint32_t outer_bits = levels_[level]->bits;
  const uint32_t inner_bits = levels_[level + 1]->bits;
  const Branch outer(manager_.store(), Open(level, edge));
  Buckets<uint64_t> buckets;
  outer.Live(outer_bits, manager_.routines()).ForEach([&](uint32_t outer_value) {
    const Branch inner(manager_.store(), Open(level + 1, outer.child(outer_value)));
    inner.Live(inner_bits, manager_.routines()).ForEach([&](uint32_t inner_value) {
      buckets.Add(inner_value, Pack(outer_value, inner.child(inner_value)));
    });
  });
  manager_.Step(buckets.size());
  BranchBuilder result(manager_, inner_bits);
  buckets.ForEach([&](uint32_t inner_value, std::span<const uint64_t> entries) {
    Edge child = kFalse;
    if (IsLast(level + 1)) {
      Mask values;
      for (const uint64_t entry : entries) values.Add(High(entry));
      child = MakeBooleanLeaf(manager_, outer_bits, values);
    } else {
      BranchBuilder branch(manager_, outer_bits);
      for (const uint64_t entry : entries) branch.Add(High(entry), Low(entry));
      child = branch.Finish();
    }
    result.Add(inner_value, child);
  });
  return result.Finish();
}

Edge Spine::SwapBlocks(size_t level, Edge edge) {
  const Level outer = Open(level, edge);
  LabelSets sets;
  std::vector<Labelled> layers;
  for (uint32_t middle = 0; middle < outer.middles(); ++middle) {
    if (outer.child(middle) == kFalse) continue;
    const Level inner = Open(level + 1, outer.child(middle));
    Labelled& layer = layers.emplace_back(Labelled{inner.a(), Children(inner)});
    for (uint32_t& label : layer.labels) {
      const uint64_t entry = Pack(middle, label);
      label = sets.Number({&entry, label == kFalse ? 0U : 1U});
    }
  }
  Labelled swapped = Overlay(manager_, layers, sets);
  for (uint32_t& label : swapped.labels) {
    Tuple children(outer.middles(), kFalse);
    manager_.Step(children.size());
    for (const uint64_t entry : sets[label]) children[High(entry)] = Low(entry);
    label = IsLast(level + 1) ? ToEdge(Relabel(manager_, outer.a(), children))
                              : MakeBooleanPair(manager_, outer.a(), children);
  }
  return MakeBooleanPair(manager_, swapped.grouping, swapped.labels);
}

void Spine::Fuse(size_t level) {
  if (!IsLast(level + 1)) {
    Rewrite(level, [&](Edge edge) {
      const Level outer = Open(level, edge);
      PairBuilder builder(manager_);
      for (uint32_t middle = 0; middle < outer.middles(); ++middle) {
        const Level inner = Open(level + 1, outer.child(middle));
        builder.Add(inner.a(), Children(inner));
      }
      const Labelled fused = builder.Finish(outer.a());
      return MakeBooleanPair(manager_, fused.grouping, fused.labels);
    });
  }
  levels_[level] = manager_.shapes().Pair(levels_[level], levels_[level + 1]);
  levels_.erase(levels_.begin() + level + 1);
}

void Spine::Unfuse(size_t level) {
  if (!IsLast(level)) {
    Rewrite(level, [&](Edge edge) {
      const Level fused = Open(level, edge);
      const PairView halves(manager_.store()[fused.a()]);
      Tuple children(halves.middles());
      for (uint32_t middle = 0; middle < children.size(); ++middle) {
        Tuple below(halves.b_exits(middle));
        for (uint32_t exit = 0; exit < below.size(); ++exit) {
          below[exit] = fused.child(halves.Exit(middle, exit));
        }
        children[middle] = MakeBooleanPair(manager_, halves.b(middle), below);
      }
      return MakeBooleanPair(manager_, halves.a(), children);
    });
  }
  const Shape* fused = levels_[level];
  levels_[level] = fused->right;
  levels_.insert(levels_.begin() + level, fused->left);
}

void Spine::Zip(size_t level, const Plan& plan) {
  const Plan* whole = &plan;
  if (!IsLast(level + 1)) {
    const Shape* rest = ChainOf(manager_.shapes(), std::span(levels_).subspan(level + 2));
    whole = manager_.plans().Pair(whole, manager_.plans().Uniform(rest, {false, true, true}));
  }
  Rewrite(level, [&](Edge edge) {
    const Level outer = Open(level, edge);
    std::vector<uint64_t> pairs;
    for (uint32_t middle = 0; middle < outer.middles(); ++middle) {
      if (outer.child(middle) == kFalse) continue;
      Tuple only_this(outer.middles(), kFalse);
      only_this[middle] = kTrue;
      manager_.Step(only_this.size());
      pairs.push_back(Pack(ToEdge(Relabel(manager_, outer.a(), only_this)), outer.child(middle)));
    }
    return JoinAll(manager_, *whole, pairs);
  });
  levels_[level] = plan.shapes[kResult];
  levels_.erase(levels_.begin() + level + 1);
}

void Spine::InsertZeros(size_t level, const Shape* shape) {
  Rewrite(level, [&](Edge edge) {
    return MakeBooleanPair(manager_, GroupingOf(AllZeros(manager_, *shape)), Tuple{edge, kFalse});
  });
  levels_.insert(levels_.begin() + level, shape);
}

void Spine::RestrictToZeros(size_t level) {
  Rewrite(level, [&](Edge edge) { return Open(level, edge).child(0); });
  levels_.erase(levels_.begin() + level);
}

}  // namespace cflobdd::kernel
