#include "relations/trie.h"

namespace cflog::relations {

Trie::Trie(Universe& universe, const Layout& layout, const RowFormat& format)
    : store_(&universe.manager().store()), routines_(&universe.manager().routines()) {
  blocks_.reserve(layout.blocks.size());
  for (const Block& block : layout.blocks) {
    const Field& field = format[block.columns[0]];
    blocks_.push_back({field.offset, field.words, block.domain.bytes,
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
        edges[i] =
            value >> (8 * reader.bytes) != 0 ? kFalse : FollowByte(edges[i], reader, byte, value);
        store_->Prefetch(edges[i]);
      }
    }
  }
}

Trie::Edge Trie::SeekBalanced(Edge edge, BlockReader& reader, const Word* row) {
  if (!reader.codec.Fits(row)) return cflobdd::kernel::kFalse;
  reader.codec.Encode(row, digits_.data());
  const Level level = Open(edge, reader.last);
  return level.child(ExitOf(*store_, level.a(), *reader.shape, digits_.data()));
}

}  // namespace cflog::relations
