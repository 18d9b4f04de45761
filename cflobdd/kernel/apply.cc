#include "cflobdd/kernel/apply.h"

#include <array>
#include <optional>

#include "cflobdd/kernel/construct.h"
#include "cflobdd/kernel/level.h"
#include "cflobdd/kernel/pair_product.h"

namespace cflobdd::kernel {
namespace {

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
    if (const auto known = manager_.word_cache().Find(Connective::kTag, f, g)) return *known;
    const Level f_level = Level::OfPair(store_, f);
    const Level g_level = Level::OfPair(store_, g);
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
    values.ForEach(
        [&](uint32_t value) { builder.Add(value, (*this)(f.child(value), g.child(value))); });
    return builder.Finish();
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

Edge OrBranches(Manager& manager, std::span<const Edge> operands, uint32_t bits) {
  Buckets<Edge> buckets;
  for (const Edge operand : operands) {
    const Branch branch(manager.store(), Level::OfPair(manager.store(), operand));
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
  const TupleCache::Key key(kUnionTag, 0, operands);
  if (const auto known = manager.tuple_cache().Find(key); !known.empty()) return known[0];
  const std::optional<uint32_t> bits = BranchBits(manager.store(), operands);
  return manager.tuple_cache().Insert(
      key, bits ? OrBranches(manager, operands, *bits) : OrByHalves(manager, operands));
}

}  // namespace cflobdd::kernel
