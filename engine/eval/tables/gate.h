// Stands between the rules and a relation whose new rows depend on those that it already has: one
// with a choice domain or a lattice column, or else an equivalence.
#pragma once

#include <deque>
#include <vector>

#include "engine/eval/tables/partition.h"
#include "engine/eval/tables/table.h"

namespace cflog::engine {

class Gate {
 public:
  // An equivalence can do without a gate, since it also has rules that close it.
  static bool IsNeeded(const core::RelationInfo& info);

  // Rows that others replace are written to `doomed`.
  Gate(Workspace& workspace, const core::RelationInfo& info, Table& table, Table& doomed);

  // Where the rules write.
  Table& candidates() { return candidates_; }

  bool closes_equivalence() const { return partition_.has_value(); }

  void Reset();
  void Admit(const Word* row);
  // Admits the candidates, least first, so that choices do not depend on how they were found.
  void AdmitCandidates();
  // Writes the lattice rows that have risen, and the classes that have grown.
  void Settle();

 private:
  // The distinct values that the rows so far have in some columns.
  struct Key {
    Key(cflobdd::MemoryMeter& meter, std::vector<uint32_t> cells)
        : cells(std::move(cells)), seen(meter, this->cells.size()), scratch(this->cells.size()) {}

    const Word* Of(const Word* row);

    std::vector<uint32_t> cells;
    RowSet seen;
    std::vector<Word> scratch;
  };

  std::vector<uint32_t> CellsOf(std::span<const uint32_t> columns) const;
  bool Precedes(const Word* first, const Word* second) const;
  void Merge(const Word* row);

  Workspace& workspace_;
  const core::RelationInfo& info_;
  Table& table_;
  Table& doomed_;
  Table candidates_;
  std::deque<Key> choices_;
  std::optional<Partition> partition_;

  std::optional<Key> plain_columns_;     // Of a lattice. Its rows number the groups.
  cflobdd::MeteredVector<Word> merged_;  // A row for each group.
  std::vector<bool> has_risen_;
  std::vector<uint32_t> risen_;
};

}  // namespace cflog::engine
