#include "engine/api/row_sorter.h"

#include <algorithm>
#include <bit>
#include <boost/sort/pdqsort/pdqsort.hpp>

#include "cflobdd/hash_table.h"
#include "engine/values/value_text.h"
#include "engine/values/words.h"

namespace cflog::api {

using core::Kind;
using core::Word;

RowSorter::RowSorter(engine::Workspace& workspace, const relations::Relation& relation,
                     engine::Workspace::Types types)
    : word_bits_(workspace.program().word_bits) {
  const auto rows = static_cast<size_t>(std::min(relation.Rows(), 0x1p40));
  entries_.reserve(rows);
  cells_.reserve(rows * types.size());
  workspace.ForEachRow(relation, types, [this](std::span<const Word> row) {
    entries_.push_back({0, cells_.size()});
    for (const Word word : row) cells_.push_back(word);
    return true;
  });
  for (const core::TypeId type : types) {
    const Kind kind = workspace.program().types[type].kind;
    const bool is_number = kind == Kind::kSigned || kind == Kind::kUnsigned || kind == Kind::kFloat;
    columns_.push_back({is_number ? kind : Kind::kUnsigned});
    if (!is_number) ReplaceByRanks(workspace, columns_.size() - 1, type);
  }
  FillPrefixes();
  boost::sort::pdqsort_branchless(entries_.begin(), entries_.end(),
                                  [this](const Entry& a, const Entry& b) {
                                    return a.prefix != b.prefix ? a.prefix < b.prefix : Less(a, b);
                                  });
}

bool RowSorter::ForEach(absl::FunctionRef<bool(std::span<const Word>)> visit) const {
  std::vector<Word> row(columns_.size());
  for (const Entry& entry : entries_) {
    for (size_t column = 0; column < row.size(); ++column) {
      const Word cell = cells_[entry.start + column];
      row[column] = columns_[column].by_rank.empty() ? cell : columns_[column].by_rank[cell];
    }
    if (!visit(row)) return false;
  }
  return true;
}

// Each distinct value is then compared by its contents only a few times.
void RowSorter::ReplaceByRanks(engine::Workspace& workspace, size_t column, core::TypeId type) {
  std::vector<Word>& by_rank = columns_[column].by_rank;
  cflobdd::HashMap<Word, Word> ranks;
  for (const Entry& entry : entries_) {
    const Word value = cells_[entry.start + column];
    if (ranks.try_emplace(value).second) by_rank.push_back(value);
  }
  std::stable_sort(by_rank.begin(), by_rank.end(), [&](Word a, Word b) {
    return std::is_lt(engine::CompareValues(workspace.program(), workspace.values(), type, a, b));
  });
  for (size_t rank = 0; rank < by_rank.size(); ++rank) ranks[by_rank[rank]] = rank;
  for (const Entry& entry : entries_) {
    Word& cell = cells_[entry.start + column];
    cell = ranks[cell];
  }
}

uint64_t RowSorter::Key(const Entry& entry, size_t column) const {
  return engine::OrderKey(columns_[column].kind, cells_[entry.start + column], word_bits_);
}

void RowSorter::FillPrefixes() {
  uint32_t free_bits = 64;
  for (size_t column = 0; column < columns_.size() && free_bits > 0; ++column) {
    uint64_t least = UINT64_MAX;
    uint64_t most = 0;
    for (const Entry& entry : entries_) {
      least = std::min(least, Key(entry, column));
      most = std::max(most, Key(entry, column));
    }
    if (least >= most) continue;
    const uint32_t needed = std::bit_width(most - least);
    const uint32_t taken = std::min(needed, free_bits);
    free_bits -= taken;
    for (Entry& entry : entries_) {
      entry.prefix |= (Key(entry, column) - least) >> (needed - taken) << free_bits;
    }
  }
}

bool RowSorter::Less(const Entry& a, const Entry& b) const {
  for (size_t column = 0; column < columns_.size(); ++column) {
    if (Key(a, column) != Key(b, column)) return Key(a, column) < Key(b, column);
  }
  return false;
}

}  // namespace cflog::api
