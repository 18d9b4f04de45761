// Reads a relation's diagram as a trie, one block at a time, with constant-time steps.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "cflobdd/kernel/level.h"
#include "cflobdd/kernel/paths.h"
#include "relations/relation.h"
#include "relations/row_format.h"

namespace cflog::relations {

// A position in the trie is an Edge, valid while the caller keeps garbage collection off. One trie
// serves every relation of its layout, for one walk at a time.
class Trie {
 public:
  using Edge = cflobdd::kernel::Edge;

  Trie(Universe& universe, const Layout& layout, const RowFormat& format);

  size_t blocks() const { return blocks_.size(); }

  // Follows the values that `row` has for `block`. kFalse means that no row has them.
  Edge Seek(Edge edge, size_t block, const Word* row) {
    BlockReader& reader = blocks_[block];
    if (reader.cursor) return SeekBalanced(edge, reader, row);
    const Word value = row[reader.offset];
    if (value > reader.greatest || (reader.words > 1 && !reader.codec.Fits(row))) {
      return cflobdd::kernel::kFalse;
    }
    for (uint32_t byte = reader.bytes; byte-- > 0 && edge != cflobdd::kernel::kFalse;) {
      edge = FollowByte(edge, reader, byte, value);
    }
    return edge;
  }

  // Seeks every block for several rows, which lie `stride` apart, and leaves in `edges` where each
  // ends. Taking turns lets their waits for memory overlap.
  void SeekAll(std::span<Edge> edges, const Word* rows, size_t stride);

  // Writes each value of `block` to `row`, in increasing order, and calls visit(what follows).
  // Stops and returns false when that does.
  template <typename Visit>
  bool ForEach(Edge edge, size_t block, Word* row, Visit&& visit) {
    BlockReader& reader = blocks_[block];
    if (!reader.cursor) {
      if (reader.words > 1) std::fill_n(row + reader.offset, reader.words, 0);
      return ForEachChained(edge, reader, reader.bytes, 0, row, visit);
    }
    const Level level = Open(edge, reader.last);
    bool more = reader.cursor->First(level.a(), level.Find(cflobdd::kernel::kFalse, *routines_));
    for (; more; more = reader.cursor->Next()) {
      reader.codec.Decode(reader.cursor->digits(), row);
      if (!visit(level.child(reader.cursor->exit()))) return false;
    }
    return true;
  }

  // The same for all values of the blocks from `block` up to `end`.
  template <typename Visit>
  bool ForEach(Edge edge, size_t block, size_t end, Word* row, Visit&& visit) {
    if (block == end) return edge == cflobdd::kernel::kFalse || visit(edge);
    if (block + 1 == end) return ForEach(edge, block, row, visit);
    return ForEach(edge, block, row,
                   [&](Edge child) { return ForEach(child, block + 1, end, row, visit); });
  }

  // Values of one word, both ends included.
  struct Stretch {
    Word low;
    Word high;
    bool descending;
  };

  // Like ForEach, for the values of a chained block that lie in `stretch`.
  bool ForEachIn(Stretch stretch, Edge edge, size_t block, Word* row,
                 absl::FunctionRef<bool(Edge)> visit);

 private:
  using Level = cflobdd::kernel::Level;
  using Store = cflobdd::kernel::Store;

  struct BlockReader {
    uint32_t offset;
    uint32_t words;
    uint32_t bytes;
    Word greatest;  // Of a chained block.
    bool last;
    // The rest is for balanced blocks.
    BlockCodec codec;
    const cflobdd::Shape* shape = nullptr;
    std::optional<cflobdd::kernel::PathCursor> cursor;
  };

  Level Open(Edge edge, bool last) const {
    return last ? Level::OfLast(edge) : Level::OfPair(*store_, edge);
  }

  Edge Follow(const Level& level, uint32_t digit) const {
    if (!Store::IsSingleValueLeaf(level.a())) {
      return cflobdd::kernel::Branch(*store_, level).child(digit);
    }
    const uint32_t single = Store::SingleValueOf(level.a());
    return level.child((digit == single) != (single == 0) ? 1 : 0);
  }

  Edge FollowByte(Edge edge, const BlockReader& reader, uint32_t byte, Word value) const {
    if (byte == 1 && reader.last && Store::IsSingleValuePair(edge) &&
        Store::SingleValueOfPair(edge) != (value & 0xffff)) {
      return cflobdd::kernel::kFalse;
    }
    return Follow(Open(edge, reader.last && byte == 0), (value >> (8 * byte)) & 255);
  }

  Edge SeekBalanced(Edge edge, BlockReader& reader, const Word* row);
  bool ForEachInChain(const Stretch& stretch, Edge edge, const BlockReader& reader, uint32_t bytes,
                      Word prefix, Word* row, absl::FunctionRef<bool(Edge)> visit);

  template <typename Visit>
  bool ForEachChained(Edge edge, const BlockReader& reader, uint32_t bytes, Word prefix, Word* row,
                      Visit& visit) {
    for (; bytes > 0; --bytes) {
      if (bytes == 2 && reader.last && Store::IsSingleValuePair(edge)) {
        row[reader.offset] = prefix << 16 | Store::SingleValueOfPair(edge);
        return visit(cflobdd::kernel::kTrue);
      }
      const Level level = Open(edge, reader.last && bytes == 1);
      if (const std::optional<uint32_t> only = level.OnlyLiveValue()) {
        prefix = prefix << 8 | *only;
        edge = level.OnlyLiveChild();
        continue;
      }
      level.PrefetchChildren(*store_);
      const cflobdd::kernel::Branch branch(*store_, level);
      const cflobdd::kernel::Mask live = branch.Live(8, *routines_);
      for (uint32_t word = 0; word < 4; ++word) {
        for (uint64_t rest = live.words[word]; rest != 0; rest &= rest - 1) {
          const uint32_t digit = word * 64 + std::countr_zero(rest);
          if (bytes == 1) row[reader.offset] = prefix << 8 | digit;
          if (bytes == 1 ? !visit(branch.child(digit))
                         : !ForEachChained(branch.child(digit), reader, bytes - 1,
                                           prefix << 8 | digit, row, visit)) {
            return false;
          }
        }
      }
      return true;
    }
    row[reader.offset] = prefix;
    return visit(edge);
  }

  const Store* store_;
  const cflobdd::kernel::LeafRoutines* routines_;
  std::vector<BlockReader> blocks_;
  std::vector<uint8_t> digits_;
};

}  // namespace cflog::relations
