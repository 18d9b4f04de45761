#include "relations/rows.h"

#include <algorithm>

#include "cflobdd/kernel/path_counter.h"
#include "relations/trie.h"

namespace cflog::relations {
namespace {

using cflobdd::kernel::Edge;
using cflobdd::kernel::PathList;

template <typename Number>
std::vector<Word> Sample(const Relation& relation, const RowFormat& format, size_t count,
                         std::mt19937_64& random) {
  const cflobdd::Shape& shape = *relation.universe().ShapeOf(relation.layout());
  std::vector<BlockCodec> codecs;
  for (const Block& block : relation.layout().blocks) codecs.emplace_back(block, format);
  cflobdd::kernel::PathCounter<Number> counter(relation.manager());
  std::vector<uint8_t> digits(shape.leaves);
  std::vector<Word> rows(count * format.words());
  for (size_t row = 0; row < count; ++row) {
    counter.Sample(relation.edge(), shape, random, digits.data());
    const uint8_t* next = digits.data();
    for (const BlockCodec& codec : codecs) {
      codec.Decode(next, &rows[row * format.words()]);
      next += codec.leaves();
    }
  }
  return rows;
}

}  // namespace

BulkBuilder::BulkBuilder(Universe& universe, Layout layout, const RowFormat& format,
                         const Layout& tail)
    : universe_(universe),
      layout_(std::move(layout)),
      has_tail_(!tail.blocks.empty()),
      paths_(universe.manager(), universe.Levels(layout_.blocks), has_tail_) {
  bool simple = true;
  uint32_t end = 0;  // In digits.
  for (const Block& block : layout_.blocks) {
    const uint32_t begin = end;
    end += codecs_.emplace_back(block, format).leaves();
    simple = simple && !block.interleaved() && block.domain.bytes <= 8;
    for (uint32_t word = begin / 8; simple && word * 8 < end; ++word) {
      moves_.push_back({format[block.columns[0]].offset, word,
                        8 * (static_cast<int>(8 * (word + 1)) - static_cast<int>(end))});
    }
  }
  if (!simple) {
    moves_.clear();
    digits_.resize(end);
  }
  layout_.blocks.insert(layout_.blocks.end(), tail.blocks.begin(), tail.blocks.end());
}

bool BulkBuilder::Fits(const Word* row) const {
  return std::all_of(codecs_.begin(), codecs_.end(),
                     [row](const BlockCodec& codec) { return codec.Fits(row); });
}

void BulkBuilder::Add(const Word* row, Edge tail) {
  if (tail == cflobdd::kernel::kFalse) return;
  uint64_t* path = paths_.Append();
  for (const Move& move : moves_) {
    path[move.to] |= move.shift >= 0 ? row[move.from] << move.shift : row[move.from] >> -move.shift;
  }
  if (!digits_.empty()) {
    uint8_t* next = digits_.data();
    for (const BlockCodec& codec : codecs_) {
      codec.Encode(row, next);
      next += codec.leaves();
    }
    for (size_t leaf = 0; leaf < digits_.size(); ++leaf)
      PathList::SetDigit(path, leaf, digits_[leaf]);
  }
  if (has_tail_) paths_.SetTail(path, tail);
}

Relation BulkBuilder::Finish() {
  universe_.manager().SafePoint();
  return {universe_, layout_, paths_.Build()};
}

Layout NarrowestLayout(const RowFormat& format, std::span<const Word> rows) {
  std::vector<Word> seen(format.words());
  for (size_t start = 0; start < rows.size(); start += seen.size()) {
    for (size_t word = 0; word < seen.size(); ++word) seen[word] |= rows[start + word];
  }
  Layout layout;
  for (const Field& field : format.fields()) {
    const uint64_t bits = SignificantBits(std::span(seen).subspan(field.offset, field.words));
    layout.blocks.push_back({{field.column}, Domain::ForScattered(bits)});
  }
  return layout;
}

Relation FromRows(Universe& universe, Layout layout, const RowFormat& format,
                  std::span<const Word> rows, size_t count) {
  BulkBuilder builder(universe, std::move(layout), format);
  builder.Reserve(count);
  for (size_t row = 0; row < count; ++row) builder.Add(rows.data() + row * format.words());
  return builder.Finish();
}

Relation FromRow(Universe& universe, const RowFormat& format, std::span<const Word> row) {
  return FromRows(universe, NarrowestLayout(format, row), format, row, 1);
}

void ForEachRow(const Relation& relation, const RowFormat& format, RowVisitor visit) {
  ForEachRowWithPrefix(relation, format, 0, {}, visit);
}

void ForEachRowWithPrefix(const Relation& relation, const RowFormat& format, size_t blocks,
                          std::span<const Word> prefix, RowVisitor visit) {
  cflobdd::Manager& manager = relation.manager();
  const cflobdd::Manager::Pin pin(manager);
  Trie trie(relation.universe(), relation.layout(), format);
  std::vector<Word> row(format.words());
  Edge edge = relation.edge();
  for (size_t i = 0; i < blocks; ++i) {
    const Block& block = relation.layout().blocks[i];
    if (!BlockCodec(block, format).Fits(prefix.data())) return;
    for (const Column column : block.columns) {
      const Field& field = format[column];
      std::copy_n(&prefix[field.offset], field.words, &row[field.offset]);
    }
    edge = trie.Seek(edge, i, row.data());
  }
  trie.ForEach(edge, blocks, trie.blocks(), row.data(), [&](Edge) {
    manager.Step(2);
    return visit(row.data());
  });
}

bool Contains(const Relation& relation, const RowFormat& format, std::span<const Word> row) {
  bool found = false;
  ForEachRowWithPrefix(relation, format, relation.layout().blocks.size(), row,
                       [&found](const Word*) { return found = true; });
  return found;
}

std::vector<Word> SampleRows(const Relation& relation, const RowFormat& format, size_t count,
                             std::mt19937_64& random) {
  return relation.Rows() < 0x1p40 ? Sample<double>(relation, format, count, random)
                                  : Sample<cflobdd::Natural>(relation, format, count, random);
}

}  // namespace cflog::relations
