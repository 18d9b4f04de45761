// The step for an atom or a negation: it looks rows up in a table's diagram, as in a trie, and
// among its staged rows.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "engine/eval/plan/interval.h"
#include "engine/eval/probe/step.h"
#include "relations/trie.h"

namespace cflog::engine {

class Scan final : public Step {
 public:
  // Later steps read only the `needed` variables. A scan that `runs_once` is not worth a view.
  Scan(Frame& frame, const Goal& goal, const Bound& bound, std::span<const Variable> needed,
       bool runs_once);

  // For the second atom of a split delta: it goes on with the staged row that `leader` is at.
  void Follow(const Scan& leader) { leader_ = &leader; }

  // Lets it skip the values of a column that later steps would reject.
  void Confine(const Interval& interval);
  // For the target of a `min` or `max`: it visits the best values of the column first, and skips
  // the rest once `successes` has grown. Does nothing if another column is confined.
  void SeekExtreme(const Interval& column, bool greatest, const uint64_t& successes);

  bool Prepare() override;
  double ViewCost() override;
  bool Run() override;

  // How much of the table it has been through since Prepare.
  double FractionDone() const;

 private:
  using Edge = relations::Trie::Edge;

  // A cell of a staged row and its place in the frame.
  struct Link {
    uint32_t row;
    uint32_t frame;
  };

  // How one block of the diagram is read.
  struct BlockAccess {
    bool bound = false;
    bool confined = false;
    // Of an interleaved block, the cells that are bound although others are not.
    std::vector<uint32_t> checked;
    std::vector<Word> expected;
  };

  bool Suits(const relations::Layout& layout) const;
  const relations::Layout* ExistingLayout() const;
  relations::Relation Source();
  void Adopt(const relations::Layout& layout);

  bool Walk(Edge edge, size_t block);
  bool WalkInterval(Edge edge, size_t block);
  bool WalkPartlyBound(Edge edge, size_t block);
  bool WalkStaged();
  bool MatchStaged(uint32_t row);
  bool Match();

  Table& table_;
  cflobdd::Manager& manager_;
  Frame& frame_;
  Word* cells_;
  bool negated_;
  bool reads_delta_;
  bool runs_once_;
  relations::Columns key_;
  relations::Columns wanted_;
  relations::RowFormat format_;
  std::optional<Interval> interval_;
  bool interval_leads_ = false;  // It is worth a view in which its column follows the key.
  bool descending_ = false;
  const uint64_t* successes_ = nullptr;

  uint64_t epoch_ = 0;
  uint64_t collections_ = 0;
  Edge root_ = cflobdd::kernel::kFalse;
  relations::Layout layout_;
  std::optional<relations::Trie> trie_;
  std::vector<BlockAccess> blocks_;  // Up to the last that matters.

  std::vector<Link> key_links_;
  std::vector<Link> wanted_links_;
  std::vector<Word> pattern_;
  RowIndex* index_ = nullptr;
  const Scan* leader_ = nullptr;
  uint32_t staged_row_ = kNoRow;
  uint64_t matches_ = 0;
};

}  // namespace cflog::engine
