#include "relations/trie.h"

namespace cflog::relations {

Trie::Trie(Universe& universe, const Layout& layout, const RowFormat& format)
    : store_(&universe.manager().store()), routines_(&universe.manager().routines()) {
  blocks_.reserve(layout.blocks.size());
  for (const Block& block : layout.blocks) {
    const Field& field = format[block.columns[0]];
    blocks_.push_back({field.offset, field.words, block.domain.bytes,
                       ~Word{0} >> (64 - 8 * std::min(block.domain.bytes, 8U)),
                       &block == &layout.blocks.back(), BlockCodec(block, format), nullptr,
                       std::nullopt});
    if (!block.domain.balanced) continue;
    BlockReader& reader = blocks_.back();
    reader.shape = universe.ShapeOf({&block, 1});
    reader.cursor.emplace(*store_, *routines_, *reader.shape);
    digits_.resize(std::max(digits_.size(), reader.codec.leaves()));
  }
}

void Trie::SeekAll(std::span<Edge> edges, const Word* rows, size_t stride) {
  using cflobdd::kernel::kFalse;
  for (size_t block = 0; block < blocks_.size(); ++block) {
    const BlockReader& reader = blocks_[block];
    if (reader.cursor || reader.words > 1 || edges.size() == 1) {
      for (size_t i = 0; i < edges.size(); ++i) {
        if (edges[i] != kFalse) edges[i] = Seek(edges[i], block, rows + i * stride);
      }
      continue;
    }
    for (uint32_t byte = reader.bytes; byte-- > 0;) {
      if (!reader.last || byte > 1) {
        for (const Edge edge : edges) store_->PrefetchLeaf(Open(edge, false).a());
      }
      for (size_t i = 0; i < edges.size(); ++i) {
        if (edges[i] == kFalse) continue;
        const Word value = rows[i * stride + reader.offset];
        edges[i] = value > reader.greatest ? kFalse : FollowByte(edges[i], reader, byte, value);
        store_->Prefetch(edges[i]);
      }
    }
  }
}

bool Trie::ForEachIn(Stretch stretch, Edge edge, size_t block, Word* row,
                     absl::FunctionRef<bool(Edge)> visit) {
  const BlockReader& reader = blocks_[block];
  stretch.high = std::min(stretch.high, reader.greatest);
  return stretch.low > stretch.high ||
         ForEachInChain(stretch, edge, reader, reader.bytes, 0, row, visit);
}

bool Trie::ForEachInChain(const Stretch& stretch, Edge edge, const BlockReader& reader,
                          uint32_t bytes, Word prefix, Word* row,
                          absl::FunctionRef<bool(Edge)> visit) {
  using cflobdd::kernel::Mask;
  if (bytes == 0) {
    row[reader.offset] = prefix;
    return visit(edge);
  }
  const Word low = stretch.low >> (8 * (bytes - 1));
  const Word high = stretch.high >> (8 * (bytes - 1));
  const bool on_low_edge = low >> 8 == prefix;
  const bool on_high_edge = high >> 8 == prefix;
  if (!on_low_edge && !on_high_edge && !stretch.descending) {
    return ForEachChained(edge, reader, bytes, prefix, row, visit);
  }
  const cflobdd::kernel::Branch branch(*store_, Open(edge, reader.last && bytes == 1));
  Mask digits = branch.Live(8, *routines_) & (Mask::Below(on_high_edge ? (high & 255) + 1 : 256) ^
                                              Mask::Below(on_low_edge ? low & 255 : 0));
  while (!digits.empty()) {
    const uint32_t digit = stretch.descending ? digits.PopLast() : digits.PopFirst();
    if (!ForEachInChain(stretch, branch.child(digit), reader, bytes - 1, prefix << 8 | digit, row,
                        visit)) {
      return false;
    }
  }
  return true;
}

Trie::Edge Trie::SeekBalanced(Edge edge, BlockReader& reader, const Word* row) {
  if (!reader.codec.Fits(row)) return cflobdd::kernel::kFalse;
  reader.codec.Encode(row, digits_.data());
  const Level level = Open(edge, reader.last);
  return level.child(ExitOf(*store_, level.a(), *reader.shape, digits_.data()));
}

}  // namespace cflog::relations
