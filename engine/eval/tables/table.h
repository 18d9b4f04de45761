// A relation while it is computed: a diagram, and staged rows that are not in it yet.
//
// Changing a few rows of a diagram rewrites many groupings, so rows that come one at a time wait in
// a hash set, and are folded in by batches that grow with the diagram. Writes are invisible until
// Commit, which makes those that are new the delta. Every operation may throw, and then changes
// nothing that a reader can see.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "engine/eval/tables/row_codec.h"
#include "engine/eval/tables/row_set.h"
#include "engine/eval/tables/statistics.h"
#include "engine/eval/tables/views.h"
#include "engine/eval/workspace.h"
#include "relations/relation.h"
#include "relations/trie.h"

namespace cflog::engine {

class Table {
 public:
  Table(Workspace& workspace, Workspace::Types types, std::string name = "");
  Table(const Table&) = delete;
  Table& operator=(const Table&) = delete;

  const std::string& name() const { return name_; }
  RowCodec& codec() { return codec_; }
  const std::vector<core::TypeId>& types() const { return types_; }
  core::TypeId type(size_t column) const { return types_[column]; }
  size_t arity() const { return types_.size(); }

  // Replaces everything. Views and statistics stay, since they may still be close.
  void Reset(const relations::Relation& rows);
  void Clear();
  // Without this, an empty table takes the order of the first diagram that it is given.
  void FixOrder(const relations::Columns& order);
  bool has_order() const { return fixed_order_ || !diagram_.empty() || !pending_.empty(); }
  const relations::Layout& layout() const {
    return (pending_.empty() ? diagram_ : pending_).layout();
  }
  void DropViews();

  void Insert(const Word* row) {
    if (batched_ == kBatchRows) StageBatch();
    Word* cells = batch_.data() + batched_++ * codec_.cells();
    for (size_t cell = 0; cell < codec_.cells(); ++cell) cells[cell] = row[cell];
    staged_.Prefetch(row);
  }
  void Add(const relations::Relation& rows);
  // Tells whether any row is new.
  bool Commit();
  // What each Add cost the latest Commit that had any.
  uint64_t steps_per_addition() const { return steps_per_addition_; }
  // Makes some of the visible rows the delta.
  void SetDelta(const relations::Relation& rows);
  // Takes rows from the visible ones and the delta.
  void Remove(const relations::Relation& rows);

  bool empty() const { return diagram_.empty() && visible_ == 0; }
  bool has_delta() const { return !delta_.empty() || delta_begin_ < visible_; }
  double rows();
  // As far as it is known without counting.
  double rows_counted() const { return diagram_rows_.value_or(0) + visible_; }
  relations::Extent DeltaExtent() const;
  // These three are refreshed when the size has doubled or halved.
  double rows_per_vertex();
  // Whether another order would cost far more than a pass over the diagram.
  bool IsCompressed();
  Statistics& statistics();

  // For symbolic readers. These fold the staged rows in.
  const relations::Relation& All();
  const relations::Relation& Delta();

  // For probing readers. The epoch changes whenever either diagram does.
  uint64_t epoch() const { return epoch_; }
  const relations::Relation& diagram() const { return diagram_; }
  const relations::Relation& delta_diagram() const { return delta_; }
  relations::Relation View(const relations::Layout& layout);
  const Views& views() const { return views_; }
  RowSet& staged() { return staged_; }
  uint32_t staged_delta_begin() const { return delta_begin_; }
  uint32_t staged_end() const { return visible_; }
  // Lasts as long as the table. The reader extends it.
  RowIndex& IndexOn(const std::vector<uint32_t>& key_cells);

 private:
  static constexpr uint64_t kStepsToStage = 12;  // Folding included.
  static constexpr size_t kBatchRows = 24;
  static constexpr uint32_t kFewestToFold = 1 << 15;

  void StageBatch();
  relations::Layout LayoutFor(const relations::Layout& incoming) const;
  relations::Relation Build(uint32_t begin, uint32_t end);
  void SetDiagram(const relations::Relation& diagram, std::optional<double> rows);
  void Spill();
  void Fold();
  void ClearStaged();
  void ForgetStaleMeasures();

  Workspace& workspace_;
  cflobdd::Manager& manager_;
  std::string name_;
  std::vector<core::TypeId> types_;
  RowCodec codec_;
  bool fixed_order_ = false;
  uint64_t epoch_ = 1;

  relations::Relation diagram_;
  std::optional<double> diagram_rows_;
  std::optional<relations::Trie> trie_;
  relations::Relation delta_;    // Part of the diagram. Empty while the delta is staged.
  relations::Relation pending_;  // Written, and perhaps not new.
  uint64_t additions_ = 0;
  uint64_t steps_per_addition_ = 0;

  std::vector<Word> batch_;  // Written rows, which are looked up together.
  size_t batched_ = 0;
  RowSet staged_;  // The old rows, then the delta, then those written.
  uint32_t delta_begin_ = 0;
  uint32_t visible_ = 0;
  uint32_t fold_at_ = kFewestToFold;
  uint32_t spill_at_;
  std::deque<RowIndex> indexes_;

  Views views_;
  double measured_rows_ = 0;
  std::optional<double> rows_per_vertex_;
  std::optional<Statistics> statistics_;
};

}  // namespace cflog::engine
