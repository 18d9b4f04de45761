// Builds relations from rows, and reads rows from them.
#pragma once

#include <cstddef>
#include <random>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "cflobdd/kernel/path_list.h"
#include "relations/relation.h"
#include "relations/row_format.h"

namespace cflog::relations {

// Takes rows in any order and with repeats, for a layout that is known beforehand.
class BulkBuilder {
 public:
  // With a `tail`, the layout goes on with its blocks, and each row comes once, with a diagram for
  // them. The caller then keeps garbage collection off.
  BulkBuilder(Universe& universe, Layout layout, const RowFormat& format, const Layout& tail = {});

  void Reserve(size_t rows) { paths_.Reserve(rows); }
  // The layout's domains hold the row's values.
  void Add(const Word* row, cflobdd::kernel::Edge tail = cflobdd::kernel::kTrue);
  bool Fits(const Word* row) const;
  Relation Finish();

 private:
  // Bytes of a word of the row, which go to a word of the path.
  struct Move {
    uint32_t from;
    uint32_t to;
    int shift;  // Leftward.
  };

  Universe& universe_;
  Layout layout_;
  bool has_tail_;
  std::vector<BlockCodec> codecs_;
  std::vector<Move> moves_;  // Empty unless every block is one column of at most a word.
  std::vector<uint8_t> digits_;
  cflobdd::kernel::PathList paths_;
};

// The narrowest domains that hold `rows`, a block for each field, in the format's order.
Layout NarrowestLayout(const RowFormat& format, std::span<const Word> rows);

Relation FromRows(Universe& universe, Layout layout, const RowFormat& format,
                  std::span<const Word> rows, size_t count);
Relation FromRow(Universe& universe, const RowFormat& format, std::span<const Word> row);

using RowVisitor = absl::FunctionRef<bool(const Word* row)>;

// In the lexicographic order of the layout's bits, until `visit` returns false. Garbage collection
// is off meanwhile.
void ForEachRow(const Relation& relation, const RowFormat& format, RowVisitor visit);
// Only the rows that agree with `prefix` on the first `blocks` blocks.
void ForEachRowWithPrefix(const Relation& relation, const RowFormat& format, size_t blocks,
                          std::span<const Word> prefix, RowVisitor visit);

bool Contains(const Relation& relation, const RowFormat& format, std::span<const Word> row);

// `count` independent, uniformly random rows of a relation that is not empty, one after the other.
std::vector<Word> SampleRows(const Relation& relation, const RowFormat& format, size_t count,
                             std::mt19937_64& random);

}  // namespace cflog::relations
