#include "cflobdd/kernel/leaf_split.h"

#include <array>

#include "cflobdd/kernel/construct.h"

namespace cflobdd::kernel {

Grouping SplitLeaf(Manager& manager, Grouping leaf, uint32_t right_bits) {
  if (leaf == kNoDistinction) return leaf;
  if (const auto known = manager.word_cache().Find(kSplitTag, leaf, right_bits)) return *known;
  const LeafView view(manager.store()[leaf]);
  const uint32_t left_bits = view.bits() - right_bits;
  std::array<uint32_t, 256> exits;
  for (uint32_t value = 0; value < 1U << view.bits(); ++value) exits[value] = view.Exit(value);

  TupleNumbering<uint32_t> rows;
  std::array<uint8_t, 256> row_of;
  for (uint32_t left = 0; left < 1U << left_bits; ++left) {
    row_of[left] = rows.Number(std::span(exits).subspan(left << right_bits, 1U << right_bits));
  }
  PairBuilder builder(manager);
  for (uint32_t row = 0; row < rows.size(); ++row) {
    const Labelled b = MakeLabelledLeaf(manager, right_bits, rows[row].data());
    builder.Add(b.grouping, b.labels);
  }
  const Grouping a = MakeLeaf(manager, left_bits, row_of.data(), rows.size());
  return manager.word_cache().Insert(kSplitTag, leaf, right_bits, builder.Finish(a).grouping);
}

Grouping FlattenPair(Manager& manager, Grouping pair, uint32_t left_bits, uint32_t right_bits) {
  if (pair == kNoDistinction) return pair;
  const uint32_t widths = left_bits << 4 | right_bits;
  if (const auto known = manager.word_cache().Find(kFlattenTag, pair, widths)) return *known;
  const Store& store = manager.store();
  const PairView view(store[pair]);
  std::array<uint8_t, 256> table;
  uint8_t* next = table.data();
  for (uint32_t left = 0; left < 1U << left_bits; ++left) {
    const uint32_t middle = LeafView(store[view.a()]).Exit(left);
    const LeafView b(store[view.b(middle)]);
    for (uint32_t right = 0; right < 1U << right_bits; ++right) {
      *next++ = view.Exit(middle, b.Exit(right));
    }
  }
  const Grouping leaf = MakeLeaf(manager, left_bits + right_bits, table.data(), store.Exits(pair));
  return manager.word_cache().Insert(kFlattenTag, pair, widths, leaf);
}

}  // namespace cflobdd::kernel
