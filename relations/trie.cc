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

Trie::Edge Trie::SeekBalanced(Edge edge, BlockReader& reader, const Word* row) {
  if (!reader.codec.Fits(row)) return cflobdd::kernel::kFalse;
  reader.codec.Encode(row, digits_.data());
  const Level level = Open(edge, reader.last);
  return level.child(ExitOf(*store_, level.a(), *reader.shape, digits_.data()));
}

}  // namespace cflog::relations
