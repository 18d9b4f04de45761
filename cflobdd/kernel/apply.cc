#include "cflobdd/kernel/apply.h"

#include <array>
#include <optional>

#include "cflobdd/kernel/construct.h"
#include "cflobdd/kernel/level.h"
#include "cflobdd/kernel/pair_product.h"

namespace cflobdd::kernel {
namespace {

constexpr uint32_t kValuesWorthPrefetching = 3;

struct Conjunction {
  static constexpr CacheTag kTag = kAndTag;
  static constexpr bool kFalseAbsorbs = true;

  // For f <= g.
  static std::optional<Edge> Trivial(Edge f, Edge g) {
    if (f == kFalse || f == Not(g)) return kFalse;
    if (f == kTrue || f == g) return g;
    return std::nullopt;
  }
  static Mask Combine(const Mask& f, const Mask& g) { return f & g; }
};

struct ExclusiveOr {
  static constexpr CacheTag kTag = kXorTag;
  static constexpr bool kFalseAbsorbs = false;

  static std::optional<Edge> Trivial(Edge f, Edge g) {
    if (IsConstant(f) || GroupingOf(f) == GroupingOf(g)) return f ^ g;
    return std::nullopt;
  }
  static Mask Combine(const Mask& f, const Mask& g) { return f ^ g; }
};

template <typename Connective>
class Apply {
 public:
  explicit Apply(Manager& manager) : manager_(manager), store_(manager.store()) {}

  Edge operator()(Edge f, Edge g) {
    if (f > g) std::swap(f, g);
    if (const std::optional<Edge> trivial = Connective::Trivial(f, g)) return *trivial;
    return IsLeaf(store_[GroupingOf(f)]) ? OnLeaves(f, g) : OnPairs(f, g);
  }

 private:
  // Cheaper to compute than to look up.
  Edge OnLeaves(Edge f, Edge g) {
    const uint32_t bits = LeafView(store_[GroupingOf(f)]).bits();
    const Mask f_values = TrueValues(store_, f, bits);
    const Mask g_values = TrueValues(store_, g, bits);
    const Mask values = Connective::Combine(f_values, g_values);
    if (values == f_values) return f;
    return values == g_values ? g : MakeBooleanLeaf(manager_, bits, values);
  }

  [[gnu::noinline]] Edge OnPairs(Edge f, Edge g) {
    manager_.Step(2);
    manager_.word_cache().Prefetch(Connective::kTag, f, g);
    const Level f_level = Level::OfPair(store_, f);
    const Level g_level = Level::OfPair(store_, g);
    if (Connective::kFalseAbsorbs) {
      if (const auto value = f_level.OnlyLiveValue())
        return ByOneValue(*value, f, f_level, g_level);
      if (const auto value = g_level.OnlyLiveValue())
        return ByOneValue(*value, g, g_level, f_level);
    }
    if (const auto known = manager_.word_cache().Find(Connective::kTag, f, g)) return *known;
    Edge result = kFalse;
    if (Connective::kTag == kXorTag && IsXorOfHalves(f_level) && IsXorOfHalves(g_level)) {
      result = ByHalves(f_level, g_level);
    } else if (f_level.a() == g_level.a() || f_level.middles() == 1 || g_level.middles() == 1) {
      result = ByMiddle(f_level, g_level);
    } else if (IsLeaf(store_[f_level.a()])) {
      result = ByValue(f_level, g_level);
    } else {
      result = ByProduct(f_level, g_level);
    }
    return manager_.word_cache().Insert(Connective::kTag, f, g, result);
  }

  // A single path is cheaper to follow again than to remember.
  Edge ByOneValue(uint32_t value, Edge single, const Level& level, const Level& other) {
    const Edge child = (*this)(level.OnlyLiveChild(), Branch(store_, other).child(value));
    if (child == level.OnlyLiveChild()) return single;
    return child == kFalse ? kFalse : MakeSingleBranch(manager_, value, child);
  }

  static bool IsXorOfHalves(const Level& f) {
    return f.middles() == 1 || (f.middles() == 2 && f.child(0) == Not(f.child(1)));
  }

  // (a ^ b) ^ (c ^ d) is (a ^ c) ^ (b ^ d), so linear functions need no PairProduct.
  Edge ByHalves(const Level& f, const Level& g) {
    const Grouping a = (*this)(f.a(), g.a());
    const Edge b = (*this)(f.child(0), g.child(0));
    const std::array children{b, Not(b)};
    return MakeBooleanPair(manager_, a, std::span(children).first(a == kNoDistinction ? 1 : 2));
  }

  Edge ByMiddle(const Level& f, const Level& g) {
    Tuple children(std::max(f.middles(), g.middles()));
    manager_.Step(children.size());
    for (uint32_t middle = 0; middle < children.size(); ++middle) {
      children[middle] = (*this)(f.child(f.middles() == 1 ? 0 : middle),  //
                                 g.child(g.middles() == 1 ? 0 : middle));
    }
    return MakeBooleanPair(manager_, f.a() | g.a(), children);
  }

  Edge ByValue(const Level& f_level, const Level& g_level) {
    const uint32_t bits = LeafView(store_[f_level.a()]).bits();
    const Branch f(store_, f_level);
    const Branch g(store_, g_level);
    const auto [f_rest, f_values] = f.Summarize(bits, manager_.routines());
    const auto [g_rest, g_values] = g.Summarize(bits, manager_.routines());
    Mask values = f_values | g_values;
    if (Connective::kFalseAbsorbs && f_rest == kFalse) values = values & f_values;
    if (Connective::kFalseAbsorbs && g_rest == kFalse) values = values & g_values;
    manager_.Step(values.size());
    const Edge rest = values == Mask::Full(bits) ? kFalse : (*this)(f_rest, g_rest);
    BranchBuilder builder(manager_, bits, rest);
    const Edge sample = values.size() < kValuesWorthPrefetching ? kFalse : Prefetch(f, g, values);
    if (sample != kFalse && IsLeaf(store_[GroupingOf(sample)])) {
      AddLeaves(f, g, values, LeafView(store_[GroupingOf(sample)]).bits(), builder);
    } else {
      values.ForEach(
          [&](uint32_t value) { builder.Add(value, (*this)(f.child(value), g.child(value))); });
    }
    return builder.Finish();
  }

  // Returns one of the children that have to be read, if any do.
  Edge Prefetch(const Branch& f, const Branch& g, const Mask& values) const {
    Edge sample = kFalse;
    values.ForEach([&](uint32_t value) {
      const Edge f_child = f.child(value);
      const Edge g_child = g.child(value);
      if (IsConstant(f_child) || IsConstant(g_child) || f_child == g_child) return;
      store_.PrefetchLeaf(f_child);
      store_.PrefetchLeaf(g_child);
      sample = f_child;
    });
    return sample;
  }

  [[gnu::noinline]] void AddLeaves(const Branch& f, const Branch& g, const Mask& values,
                                   uint32_t bits, BranchBuilder& builder) {
    LeafBatch batch(manager_, bits);
    values.ForEach([&](uint32_t value) {
      const Edge first = std::min(f.child(value), g.child(value));
      const Edge second = f.child(value) ^ g.child(value) ^ first;
      if (const auto trivial = Connective::Trivial(first, second))
        return batch.Add(value, *trivial);
      const Mask first_values = TrueValues(store_, first, bits);
      const Mask second_values = TrueValues(store_, second, bits);
      const Mask combined = Connective::Combine(first_values, second_values);
      if (combined == first_values) return batch.Add(value, first);
      if (combined == second_values) return batch.Add(value, second);
      combined.empty() ? batch.Add(value, kFalse) : batch.Add(value, combined);
    });
    batch.AddTo(builder);
  }

  Edge ByProduct(const Level& f, const Level& g) {
    const auto dead = [this](const Level& level) {
      return Connective::kFalseAbsorbs ? level.Find(kFalse, manager_.routines()) : kNoExit;
    };
    const Product product = PairProduct(manager_, f.a(), g.a(), dead(f), dead(g));
    Tuple children(product.exits(), kFalse);
    manager_.Step(children.size());
    for (uint32_t exit = 0; exit < children.size(); ++exit) {
      if (product.first(exit) == kNoExit) continue;
      children[exit] = (*this)(f.child(product.first(exit)), g.child(product.second(exit)));
    }
    return MakeBooleanPair(manager_, product.grouping, children);
  }

  Manager& manager_;
  const Store& store_;
};

Edge OrLeaves(Manager& manager, std::span<const Edge> leaves) {
  const uint32_t bits = LeafView(manager.store()[GroupingOf(leaves[0])]).bits();
  Mask values;
  for (const Edge leaf : leaves) values = values | TrueValues(manager.store(), leaf, bits);
  manager.Step(leaves.size() / 2);
  return MakeBooleanLeaf(manager, bits, values);
}

// The width of the operands' A-connections, if those are leaves.
std::optional<uint32_t> BranchBits(const Store& store, std::span<const Edge> operands) {
  for (const Edge operand : operands) {
    const Grouping a = Level::OfPair(store, operand).a();
    if (a == kNoDistinction) continue;
    return IsLeaf(store[a]) ? std::optional(LeafView(store[a]).bits()) : std::nullopt;
  }
  return std::nullopt;
}

// For operands whose children are leaves of `leaf_bits`.
[[gnu::noinline]] Edge OrTwigs(Manager& manager, std::span<const Edge> operands, uint32_t bits,
                               uint32_t leaf_bits) {
  const Store& store = manager.store();
  std::array<std::array<uint64_t, 4>, 256> united;
  std::array<Edge, 256> first;
  Mask live;
  Mask mixed;  // The values after which the operands differ.
  for (const Edge operand : operands) {
    const Branch branch(store, Level::OfPair(store, operand));
    const Mask values = branch.Live(bits, manager.routines());
    manager.Step(1 + values.size() / 2);
    values.ForEach([&](uint32_t value) {
      const Edge leaf = branch.child(value);
      if (!live.Has(value)) first[value] = leaf;
      if (leaf == first[value]) return;
      if (!mixed.Has(value)) united[value] = TrueValues(store, first[value], leaf_bits).words;
      mixed.Add(value);
      united[value] = (Mask{united[value]} | TrueValues(store, leaf, leaf_bits)).words;
    });
    live = live | values;
  }
  LeafBatch batch(manager, leaf_bits);
  live.ForEach([&](uint32_t value) {
    mixed.Has(value) ? batch.Add(value, Mask{united[value]}) : batch.Add(value, first[value]);
  });
  BranchBuilder builder(manager, bits);
  batch.AddTo(builder);
  return builder.Finish();
}

Edge OrBranches(Manager& manager, std::span<const Edge> operands, uint32_t bits) {
  const Store& store = manager.store();
  for (const Edge operand : operands) {
    const Level level = Level::OfPair(store, operand);
    store.PrefetchLeaf(level.a());
    level.PrefetchChildren(store);
  }
  const Level sample = Level::OfPair(store, operands.back());
  const uint32_t* child =
      store[GroupingOf(std::max(sample.child(0), sample.child(sample.middles() - 1)))];
  if (IsLeaf(child)) return OrTwigs(manager, operands, bits, LeafView(child).bits());

  Buckets<Edge> buckets;
  for (const Edge operand : operands) {
    const Branch branch(store, Level::OfPair(store, operand));
    branch.Live(bits, manager.routines()).ForEach([&](uint32_t value) {
      buckets.Add(value, branch.child(value));
    });
  }
  manager.Step(buckets.size());
  BranchBuilder builder(manager, bits);
  buckets.ForEach([&](uint32_t value, std::span<Edge> children) {
    builder.Add(value, OrAll(manager, children));
  });
  return builder.Finish();
}

Edge OrByHalves(Manager& manager, std::span<const Edge> operands) {
  if (operands.size() == 1) return operands[0];
  const Edge first = OrByHalves(manager, operands.first(operands.size() / 2));
  return Or(manager, first, OrByHalves(manager, operands.subspan(operands.size() / 2)));
}

}  // namespace

Edge And(Manager& manager, Edge f, Edge g) { return Apply<Conjunction>(manager)(f, g); }

Edge Xor(Manager& manager, Edge f, Edge g) { return Apply<ExclusiveOr>(manager)(f, g); }

Edge OrAll(Manager& manager, std::span<Edge> operands) {
  if (operands.size() > 2) {
    if (IsLeaf(manager.store()[GroupingOf(operands[0])])) return OrLeaves(manager, operands);
    operands = SortUnique(operands);
    if (operands[0] == kFalse) operands = operands.subspan(1);
  }
  if (operands.empty()) return kFalse;
  if (operands.size() == 1 || operands[0] == kTrue) return operands[0];
  if (operands.size() == 2) return Or(manager, operands[0], operands[1]);
  if (IsLeaf(manager.store()[GroupingOf(operands[0])])) return OrLeaves(manager, operands);

  manager.Step(operands.size());
  for (const Edge operand : operands) manager.store().Prefetch(operand);
  const TupleCache::Key key(kUnionTag, 0, operands);
  if (const auto known = manager.tuple_cache().Find(key); !known.empty()) return known[0];
  const std::optional<uint32_t> bits = BranchBits(manager.store(), operands);
  return manager.tuple_cache().Insert(
      key, bits ? OrBranches(manager, operands, *bits) : OrByHalves(manager, operands));
}

}  // namespace cflobdd::kernel
