#include "relations/summarize.h"

#include <algorithm>

#include "cflobdd/hash_table.h"
#include "cflobdd/kernel/paths.h"
#include "cflobdd/kernel/spine.h"
#include "relations/algebra.h"
#include "relations/reorder.h"
#include "relations/rows.h"

namespace cflog::relations {
namespace {

namespace kernel = cflobdd::kernel;
using Summary = absl::FunctionRef<std::optional<Integer>(const Group&)>;

Relation SummarizeEachKey(const Relation& relation, std::span<const Column> keys,
                          std::span<const Column> others, Column result, Summary summary) {
  const Relation key_rows = Project(relation, keys);
  RowFormat format(key_rows.layout());
  cflobdd::MeteredVector<Word> key_words(relation.manager().memory());
  ForEachRow(key_rows, format, [&](const Word* row) {
    key_words.insert(key_words.end(), row, row + format.words());
    return true;
  });
  std::vector<std::pair<std::span<const Word>, Integer>> found;
  size_t value_words = 1;
  for (size_t start = 0; start < key_words.size(); start += format.words()) {
    const auto key = std::span<const Word>(key_words).subspan(start, format.words());
    const Relation group = Join(relation, FromRow(relation.universe(), format, key), others);
    if (std::optional<Integer> value = summary(Group(group, nullptr))) {
      value_words = std::max(value_words, value->size());
      found.emplace_back(key, *std::move(value));
    }
  }
  std::vector<Word> rows;
  for (auto& [key, value] : found) {
    value.resize(value_words);
    rows.insert(rows.end(), key.begin(), key.end());
    rows.insert(rows.end(), value.begin(), value.end());
  }
  format.Add(result, value_words);
  return FromRows(relation.universe(), NarrowestLayout(format, rows), format, rows, found.size());
}

// The keys come first in `relation`.
Relation SummarizeSubdiagrams(const Relation& relation, Layout key_layout, const Layout& rest,
                              Column result, Summary summary) {
  Universe& universe = relation.universe();
  kernel::PathCounter<cflobdd::Natural> counter(relation.manager());  // Also pins the edges.
  kernel::Spine spine(relation.root(), universe.Levels(relation.layout().blocks));
  const size_t depth = universe.Levels(key_layout.blocks).size();
  const Relation no_rows = Relation::Empty(universe, rest);

  cflobdd::HashMap<kernel::Edge, std::optional<Integer>> values;
  uint64_t bits = 0;
  kernel::Spine(spine).Rewrite(depth, [&](kernel::Edge group) {
    const auto& value = values[group] = summary(Group(no_rows.With(group), &counter));
    if (value) bits = std::max(bits, SignificantBits(*value));
    return kernel::kFalse;
  });

  const Layout value_layout{{{{result}, Domain::ForScattered(bits)}}};
  const RowFormat format(value_layout);
  spine.Rewrite(depth, [&](kernel::Edge group) {
    std::optional<Integer>& value = values[group];
    if (!value) return kernel::kFalse;
    value->resize(format.words());
    return FromRows(universe, value_layout, format, *value, 1).edge();
  });
  key_layout.blocks.push_back(value_layout.blocks[0]);
  return {universe, std::move(key_layout), spine.root().get()};
}

}  // namespace

cflobdd::Natural Group::Size() const {
  if (shared_counter_ == nullptr) return rows_.Size();
  return shared_counter_->Count(rows_.edge(), *rows_.universe().ShapeOf(rows_.layout()));
}

Integer Group::Extreme(IntegerType type, uint8_t flip) const {
  const Block& block = rows_.layout().blocks[0];
  // A column can be narrower than its type, or wider if it was interleaved with a wider one.
  std::vector<uint8_t> flips(block.domain.bytes, flip);
  if (type.is_signed && type.bits <= 8 * flips.size()) flips[flips.size() - type.bits / 8] ^= 128;
  std::vector<uint8_t> digits(block.domain.bytes);
  FindPath(rows_.manager().store(), kernel::GroupingOf(rows_.edge()),
           kernel::DeadExit(rows_.edge()), *rows_.universe().ShapeOf(rows_.layout()), flips.data(),
           digits.data());
  Integer value(block.domain.words());
  BlockCodec(block, RowFormat(rows_.layout())).Decode(digits.data(), value.data());
  return value;
}

Relation Summarize(const Relation& relation, std::span<const Column> keys, Column result,
                   Summary summary) {
  Columns others = relation.layout().columns();
  std::erase_if(others, [&](Column column) { return Has(keys, column); });
  Layout key_layout = relation.layout().Only(keys);
  const Layout rest = relation.layout().Only(others);
  if (key_layout.blocks.size() + rest.blocks.size() != relation.layout().blocks.size()) {
    return SummarizeEachKey(relation, keys, others, result, summary);
  }
  const Layout keys_first =
      relation.layout().Sorted([&](Column column) { return Has(keys, column) ? 0 : 1; });
  return SummarizeSubdiagrams(Reorder(relation, keys_first), std::move(key_layout), rest, result,
                              summary);
}

}  // namespace cflog::relations
