// Which variables of a diagram hold which bits of which column.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "absl/functional/function_ref.h"

namespace cflog::relations {

// A column's name. Relations join on equal names.
using Column = uint32_t;
using Columns = std::vector<Column>;

bool Has(std::span<const Column> columns, Column column);

// The values that a column can hold: the unsigned integers of `bytes` bytes, most significant bit
// first. A column starts as narrow as its values allow, and widens when others arrive.
struct Domain {
  static constexpr uint32_t kMostNarrowBytes = 4;
  static constexpr uint32_t kMostChainedBytes = 8;
  static constexpr uint32_t kMostBytes = 8192;

  uint32_t bytes = 1;
  // A balanced column is one A-connection, which everything that divides the values alike shares,
  // and has a power of two of bytes. A chained one is a level for each byte, so that adding a row
  // rewrites a few small groupings.
  bool balanced = false;

  // For values that arithmetic gives in ranges: balanced unless narrow.
  static Domain ForBits(uint64_t bits);
  // For values that come one at a time: chained wherever that is possible.
  static Domain ForScattered(uint64_t bits);
  static Domain Covering(Domain first, Domain second);
  Domain Balanced() const;
  bool is_narrow() const { return bytes <= kMostNarrowBytes; }
  uint32_t words() const { return (bytes + 7) / 8; }

  friend bool operator==(const Domain&, const Domain&) = default;
};

// One column, or several of a balanced domain that are interleaved bit by bit.
struct Block {
  absl::InlinedVector<Column, 2> columns;
  Domain domain;

  bool interleaved() const { return columns.size() > 1; }
  friend bool operator==(const Block&, const Block&) = default;
};

// Lower ranks come first, where the operands leave a choice.
using Ranking = absl::FunctionRef<int64_t(Column)>;

struct Layout {
  std::vector<Block> blocks;

  Columns columns() const;  // In the order of the blocks.
  size_t arity() const;
  // The number of blocks if there is no such column.
  size_t BlockOf(Column column) const;
  bool Has(Column column) const { return BlockOf(column) < blocks.size(); }
  Domain DomainOf(Column column) const { return blocks[BlockOf(column)].domain; }
  bool interleaved() const;

  // Whether the blocks keep the rules above and no column repeats.
  bool IsValid() const;

  Layout Only(std::span<const Column> kept) const;
  Layout Renamed(absl::FunctionRef<Column(Column)> rename) const;
  // Stably sorted; an interleaved block ranks as its last-ranked column.
  Layout Sorted(Ranking rank) const;
  // Each column in a block of its own.
  Layout Separated() const;
  // All columns in one block, as the paper lays out a relation.
  Layout Interleaved() const;

  // Such as "x:2 [y z]:8", with widths in bytes.
  std::string ToString(absl::FunctionRef<std::string(Column)> name) const;

  friend bool operator==(const Layout&, const Layout&) = default;
};

enum class SharedDomains : uint8_t { kOfPrimary, kCovering };

// A layout for the columns of both. It keeps the primary's order, and as much of the secondary's as
// agrees with it, and interleaves whatever either does. Interleaved blocks always get a domain that
// covers both.
Layout Merge(const Layout& primary, const Layout& secondary, SharedDomains shared, Ranking rank);
Layout Merge(const Layout& primary, const Layout& secondary, SharedDomains shared);

}  // namespace cflog::relations
