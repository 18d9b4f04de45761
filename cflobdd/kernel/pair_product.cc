#include "cflobdd/kernel/pair_product.h"

#include <algorithm>
#include <array>
#include <iterator>

#include "cflobdd/kernel/level.h"

namespace cflobdd::kernel {
namespace {

constexpr uint64_t kDeadPair = UINT64_MAX;

struct Operands {
  Grouping f, g;
  uint32_t dead_f, dead_g;

  uint64_t Pair(uint32_t f_exit, uint32_t g_exit) const {
    return f_exit == dead_f || g_exit == dead_g ? kDeadPair : Pack(f_exit, g_exit);
  }
};

Product Unpack(const Labelled& labelled, const Numbering& pairs) {
  Product product{labelled.grouping, Tuple(2 * labelled.labels.size())};
  for (size_t exit = 0; exit < labelled.labels.size(); ++exit) {
    product.pairs[2 * exit] = High(pairs[labelled.labels[exit]]);
    product.pairs[2 * exit + 1] = Low(pairs[labelled.labels[exit]]);
  }
  return product;
}

// For equal operands, or when one makes no distinction.
Product TrivialProduct(Manager& manager, const Operands& operands) {
  const Grouping grouping = operands.f | operands.g;
  Product product{grouping, Tuple(2 * manager.store().Exits(grouping))};
  uint32_t dead = 0;
  for (uint32_t exit = 0; exit < product.exits(); ++exit) {
    const uint64_t pair = operands.Pair(operands.f == grouping ? exit : 0,  //
                                        operands.g == grouping ? exit : 0);
    product.pairs[2 * exit] = High(pair);
    product.pairs[2 * exit + 1] = Low(pair);
    dead += pair == kDeadPair ? 1 : 0;
  }
  if (dead < 2) return product;
  Numbering pairs;
  Tuple labels(product.exits());
  for (uint32_t exit = 0; exit < labels.size(); ++exit) {
    labels[exit] = pairs.Number(Pack(product.first(exit), product.second(exit)));
  }
  return Unpack(Relabel(manager, grouping, labels), pairs);
}

[[gnu::noinline]] Product LeafProduct(Manager& manager, const Operands& operands) {
  const LeafView f(manager.store()[operands.f]);
  const LeafView g(manager.store()[operands.g]);
  std::array<uint8_t, 256> f_exits;
  std::array<uint8_t, 256> g_exits;
  f.Expand(f.bits(), f_exits.data());
  g.Expand(f.bits(), g_exits.data());
  std::array<uint32_t, 256> labels;
  for (uint32_t value = 0; value < 1U << f.bits(); ++value) {
    const bool dead = f_exits[value] == operands.dead_f || g_exits[value] == operands.dead_g;
    labels[value] = dead ? kNoExit : f_exits[value] << 8 | g_exits[value];
  }
  const Labelled leaf = MakeLabelledLeaf(manager, f.bits(), labels.data());
  Product product{leaf.grouping, {}};
  for (const uint32_t label : leaf.labels) {
    product.pairs.push_back(label == kNoExit ? kNoExit : label >> 8);
    product.pairs.push_back(label == kNoExit ? kNoExit : label & 255);
  }
  return product;
}

Product ProductOfPairs(Manager& manager, const Operands& operands) {
  const PairView f(manager.store()[operands.f]);
  const PairView g(manager.store()[operands.g]);
  const Product middles = PairProduct(manager, f.a(), g.a(), f.MiddleOnlyTo(operands.dead_f),
                                      g.MiddleOnlyTo(operands.dead_g));
  PairBuilder builder(manager);
  Numbering pairs;
  Tuple labels;
  for (uint32_t middle = 0; middle < middles.exits(); ++middle) {
    const uint32_t i = middles.first(middle);
    const uint32_t j = middles.second(middle);
    if (i == kNoExit) {
      builder.Add(kNoDistinction, Tuple{pairs.Number(kDeadPair)});
      continue;
    }
    const Product b = PairProduct(manager, f.b(i), g.b(j), f.BExitTo(i, operands.dead_f),
                                  g.BExitTo(j, operands.dead_g));
    labels.resize(b.exits());
    for (uint32_t exit = 0; exit < b.exits(); ++exit) {
      labels[exit] = pairs.Number(b.first(exit) == kNoExit
                                      ? kDeadPair
                                      : Pack(f.Exit(i, b.first(exit)), g.Exit(j, b.second(exit))));
    }
    builder.Add(b.grouping, labels);
  }
  return Unpack(builder.Finish(middles.grouping), pairs);
}

}  // namespace

Product PairProduct(Manager& manager, Grouping f, Grouping g, uint32_t dead_f, uint32_t dead_g) {
  const Operands operands{f, g, dead_f, dead_g};
  if ((f == kNoDistinction && dead_f == 0) || (g == kNoDistinction && dead_g == 0)) {
    return {kNoDistinction, {kNoExit, kNoExit}};
  }
  if (f == g || f == kNoDistinction || g == kNoDistinction) {
    return TrivialProduct(manager, operands);
  }
  manager.Step(4);
  const std::array rest{g, dead_f, dead_g};
  const TupleCache::Key key(kPairProductTag, f, rest);
  if (const auto known = manager.tuple_cache().Find(key); !known.empty()) {
    return {known.back(), Tuple(known.begin(), known.end() - 1)};
  }
  Product product = IsLeaf(manager.store()[f]) ? LeafProduct(manager, operands)
                                               : ProductOfPairs(manager, operands);
  product.pairs.push_back(product.grouping);
  manager.tuple_cache().Insert(key, product.pairs);
  product.pairs.pop_back();
  return product;
}

Labelled Overlay(Manager& manager, std::span<const Labelled> layers, LabelSets& sets) {
  if (layers.empty()) return {kNoDistinction, {sets.Number({})}};
  if (layers.size() == 1) return layers[0];
  const Labelled f = Overlay(manager, layers.first(layers.size() / 2), sets);
  const Labelled g = Overlay(manager, layers.subspan(layers.size() / 2), sets);
  const Product product = PairProduct(manager, f.grouping, g.grouping);
  Tuple labels(product.exits());
  absl::InlinedVector<uint64_t, 16> united;
  for (uint32_t exit = 0; exit < product.exits(); ++exit) {
    const uint32_t f_label = f.labels[product.first(exit)];
    const uint32_t g_label = g.labels[product.second(exit)];
    const std::span<const uint64_t> first = sets[f_label];
    const std::span<const uint64_t> second = sets[g_label];
    if (first.empty() || second.empty() || f_label == g_label) {
      labels[exit] = first.empty() ? g_label : f_label;
      continue;
    }
    united.clear();
    std::set_union(first.begin(), first.end(), second.begin(), second.end(),
                   std::back_inserter(united));
    manager.Step(1 + united.size() / 4);
    labels[exit] = sets.Number(united);
  }
  return Relabel(manager, product.grouping, labels);
}

}  // namespace cflobdd::kernel
