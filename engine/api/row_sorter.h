// Sorts, in memory, all the rows of a relation by their values.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "engine/eval/workspace.h"
#include "relations/relation.h"

namespace cflog::api {

class RowSorter {
 public:
  RowSorter(engine::Workspace& workspace, const relations::Relation& relation,
            engine::Workspace::Types types);

  static size_t BytesPerRow(size_t arity) { return arity * sizeof(core::Word) + sizeof(Entry); }

  // Stops and returns false when `visit` does.
  bool ForEach(absl::FunctionRef<bool(std::span<const core::Word>)> visit) const;

 private:
  struct Entry {
    uint64_t prefix;  // As many of the row's leading key bits as fit: they settle most comparisons.
    size_t start;     // In `cells_`.
  };
  struct Column {
    core::Kind kind;
    std::vector<core::Word> by_rank = {};  // Unless empty, the column's cells are indices into it.
  };

  void ReplaceByRanks(engine::Workspace& workspace, size_t column, core::TypeId type);
  uint64_t Key(const Entry& entry, size_t column) const;
  void FillPrefixes();
  bool Less(const Entry& a, const Entry& b) const;

  uint32_t word_bits_;
  std::vector<Column> columns_;
  std::vector<core::Word> cells_;
  std::vector<Entry> entries_;
};

}  // namespace cflog::api
