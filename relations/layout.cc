#include "relations/layout.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <numeric>

#include "absl/strings/str_cat.h"

namespace cflog::relations {
namespace {

int64_t RankOf(const Block& block, Ranking rank) {
  int64_t last = INT64_MIN;
  for (const Column column : block.columns) last = std::max(last, rank(column));
  return last;
}

// Joins the blocks of two layouts that share columns into groups, each a block of the merger.
class Groups {
 public:
  Groups(const Layout& primary, const Layout& secondary, SharedDomains shared)
      : blocks_(primary.blocks), parent_(primary.blocks.size() + secondary.blocks.size()) {
    std::iota(parent_.begin(), parent_.end(), 0);
    for (const Block& block : secondary.blocks) {
      const size_t added = blocks_.size();
      blocks_.push_back(block);
      for (const Column column : block.columns) {
        const size_t other = primary.BlockOf(column);
        if (other < primary.blocks.size()) Unite(Find(other), Find(added), shared);
      }
    }
  }

  // The groups of a run of the blocks, each at its first appearance.
  std::vector<size_t> Order(size_t begin, size_t end) const {
    std::vector<size_t> order;
    for (size_t block = begin; block < end; ++block) {
      if (std::count(order.begin(), order.end(), Find(block)) == 0) order.push_back(Find(block));
    }
    return order;
  }

  const Block& operator[](size_t group) const { return blocks_[group]; }

 private:
  size_t Find(size_t block) const {
    while (parent_[block] != block) block = parent_[block];
    return block;
  }

  void Unite(size_t first, size_t second, SharedDomains shared) {
    if (first == second) return;
    Block& kept = blocks_[std::min(first, second)];
    const Block& absorbed = blocks_[std::max(first, second)];
    parent_[std::max(first, second)] = std::min(first, second);
    auto columns = kept.interleaved() ? kept.columns : absorbed.columns;
    for (const Column column : kept.interleaved() ? absorbed.columns : kept.columns) {
      if (!Has({columns.data(), columns.size()}, column)) columns.push_back(column);
    }
    kept.columns = columns;
    if (kept.interleaved() || shared == SharedDomains::kCovering) {
      kept.domain = Domain::Covering(kept.domain, absorbed.domain);
    }
  }

  std::vector<Block> blocks_;
  std::vector<size_t> parent_;
};

}  // namespace

bool Has(std::span<const Column> columns, Column column) {
  return std::find(columns.begin(), columns.end(), column) != columns.end();
}

Domain Domain::ForBits(uint64_t bits) {
  const Domain domain = ForScattered(bits);
  return domain.is_narrow() ? domain : domain.Balanced();
}

Domain Domain::ForScattered(uint64_t bits) {
  const Domain domain{.bytes = static_cast<uint32_t>(std::max<uint64_t>(1, (bits + 7) / 8))};
  return domain.bytes <= kMostChainedBytes ? domain : domain.Balanced();
}

Domain Domain::Covering(Domain first, Domain second) {
  const Domain domain{.bytes = std::max(first.bytes, second.bytes)};
  return first.balanced || second.balanced ? domain.Balanced() : domain;
}

Domain Domain::Balanced() const { return {.bytes = std::bit_ceil(bytes), .balanced = true}; }

Columns Layout::columns() const {
  Columns all;
  for (const Block& block : blocks)
    all.insert(all.end(), block.columns.begin(), block.columns.end());
  return all;
}

size_t Layout::arity() const {
  size_t arity = 0;
  for (const Block& block : blocks) arity += block.columns.size();
  return arity;
}

size_t Layout::BlockOf(Column column) const {
  for (size_t block = 0; block < blocks.size(); ++block) {
    for (const Column other : blocks[block].columns) {
      if (other == column) return block;
    }
  }
  return blocks.size();
}

bool Layout::interleaved() const {
  return std::any_of(blocks.begin(), blocks.end(), std::mem_fn(&Block::interleaved));
}

bool Layout::IsValid() const {
  for (const auto& [columns, domain] : blocks) {
    if (columns.empty() || domain.bytes == 0 || domain.bytes > Domain::kMostBytes) return false;
    if (domain.balanced ? !std::has_single_bit(domain.bytes)
                        : columns.size() > 1 || domain.bytes > Domain::kMostChainedBytes) {
      return false;
    }
  }
  Columns all = columns();
  std::sort(all.begin(), all.end());
  return std::adjacent_find(all.begin(), all.end()) == all.end();
}

Layout Layout::Only(std::span<const Column> kept) const {
  Layout result;
  for (const Block& block : blocks) {
    Block part{{}, block.domain};
    for (const Column column : block.columns) {
      if (relations::Has(kept, column)) part.columns.push_back(column);
    }
    if (!part.columns.empty()) result.blocks.push_back(std::move(part));
  }
  return result;
}

Layout Layout::Renamed(absl::FunctionRef<Column(Column)> rename) const {
  Layout result = *this;
  for (Block& block : result.blocks) {
    for (Column& column : block.columns) column = rename(column);
  }
  return result;
}

Layout Layout::Sorted(Ranking rank) const {
  std::vector<std::pair<int64_t, size_t>> order;
  order.reserve(blocks.size());
  for (const Block& block : blocks) order.emplace_back(RankOf(block, rank), order.size());
  std::sort(order.begin(), order.end());
  Layout result;
  for (const auto& entry : order) result.blocks.push_back(blocks[entry.second]);
  return result;
}

Layout Layout::Separated() const {
  Layout result;
  for (const Block& block : blocks) {
    const Domain domain =
        block.interleaved() ? Domain::ForBits(uint64_t{8} * block.domain.bytes) : block.domain;
    for (const Column column : block.columns) result.blocks.push_back({{column}, domain});
  }
  return result;
}

Layout Layout::Interleaved() const {
  if (blocks.empty()) return {};
  Block all{{}, Domain().Balanced()};
  for (const Block& block : blocks) {
    all.columns.insert(all.columns.end(), block.columns.begin(), block.columns.end());
    all.domain = Domain::Covering(all.domain, block.domain);
  }
  return {{all}};
}

std::string Layout::ToString(absl::FunctionRef<std::string(Column)> name) const {
  std::string text;
  for (const Block& block : blocks) {
    std::string names;
    for (const Column column : block.columns) {
      absl::StrAppend(&names, names.empty() ? "" : " ", name(column));
    }
    absl::StrAppend(&text, text.empty() ? "" : " ", block.interleaved() ? "[" + names + "]" : names,
                    ":", block.domain.bytes);
  }
  return text;
}

Layout Merge(const Layout& primary, const Layout& secondary, SharedDomains shared, Ranking rank) {
  const Groups groups(primary, secondary, shared);
  const size_t split = primary.blocks.size();
  const std::vector<size_t> first = groups.Order(0, split);
  std::vector<size_t> second = groups.Order(split, split + secondary.blocks.size());

  // The shared groups take the secondary's places for them, in the primary's order.
  std::vector<bool> is_shared(split + secondary.blocks.size());
  for (const size_t group : second) is_shared[group] = group < split;
  auto next_shared = first.begin();
  for (size_t& group : second) {
    if (group >= split) continue;
    while (!is_shared[*next_shared]) ++next_shared;
    group = *next_shared++;
  }

  Layout merged;
  for (size_t i = 0, j = 0; i < first.size() || j < second.size();) {
    bool from_first = j == second.size() || is_shared[second[j]];
    if (!from_first && i < first.size() && !is_shared[first[i]]) {
      from_first = RankOf(groups[first[i]], rank) <= RankOf(groups[second[j]], rank);
    }
    const size_t group = from_first ? first[i++] : second[j++];
    if (is_shared[group]) ++j;
    merged.blocks.push_back(groups[group]);
  }
  return merged;
}

Layout Merge(const Layout& primary, const Layout& secondary, SharedDomains shared) {
  return Merge(primary, secondary, shared, [](Column) { return 0; });
}

}  // namespace cflog::relations
