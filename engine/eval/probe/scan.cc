#include "engine/eval/probe/scan.h"

#include <algorithm>

#include "engine/eval/plan/schedule.h"

namespace cflog::engine {
namespace {

using cflobdd::kernel::kFalse;
using relations::Column;
using relations::Has;
using relations::Layout;

constexpr double kStepsToReorderRow = 10;
constexpr double kFanoutWorthConfining = 16;

}  // namespace

Scan::Scan(Frame& frame, const Goal& goal, const Bound& bound, std::span<const Variable> needed,
           bool runs_once)
    : table_(*goal.table),
      manager_(frame.workspace().manager()),
      frame_(frame),
      cells_(frame.cells()),
      negated_(goal.kind == Goal::Kind::kNegation),
      reads_delta_(goal.reads_delta),
      runs_once_(runs_once || goal.reads_delta),
      key_(BoundColumns(goal, bound)),
      pattern_(table_.codec().cells()) {
  const Variables terms = goal.variables();
  std::vector<uint32_t> key_cells;
  for (Column column = 0; column < terms.size(); ++column) {
    const relations::Field& in_frame = frame.field(terms[column]);
    const relations::Field& in_row = table_.codec().field(column);
    format_.Add({column, in_frame.offset, in_frame.words});
    const bool is_key = bound(terms[column]);
    if (!is_key && (negated_ || !Has(needed, terms[column]))) continue;
    if (!is_key) wanted_.push_back(column);
    for (uint32_t word = 0; word < std::min(in_row.words, in_frame.words); ++word) {
      (is_key ? key_links_ : wanted_links_)
          .push_back({in_row.offset + word, in_frame.offset + word});
      if (is_key) key_cells.push_back(in_row.offset + word);
    }
  }
  if (!runs_once_ && !key_.empty() && key_.size() < terms.size()) {
    index_ = &table_.IndexOn(key_cells);
  }
}

void Scan::Confine(const Interval& interval) {
  interval_ = interval;
  interval_leads_ = !runs_once_ && table_.statistics().Fanout(key_) >= kFanoutWorthConfining;
}

void Scan::SeekExtreme(const Interval& column, bool greatest, const uint64_t& successes) {
  if (!interval_) interval_ = column;
  if (interval_->column != column.column || interval_->is_signed != column.is_signed) return;
  descending_ = greatest;
  successes_ = &successes;
}

bool Scan::Suits(const Layout& layout) const {
  if (!StartsWith(layout, key_)) return false;
  if (!interval_leads_) return true;
  const size_t block = layout.BlockOf(interval_->column);
  const relations::Domain& domain = layout.blocks[block].domain;
  return !domain.balanced && block == layout.Only(key_).blocks.size();
}

const Layout* Scan::ExistingLayout() const {
  const relations::Relation& diagram = table_.diagram();
  if (diagram.empty() || Suits(diagram.layout())) return &diagram.layout();
  const Layout* view =
      table_.views().Find(diagram, [this](const Layout& layout) { return Suits(layout); });
  return view == nullptr && runs_once_ ? &diagram.layout() : view;
}

double Scan::ViewCost() {
  if (reads_delta_ || epoch_ == table_.epoch() || ExistingLayout() != nullptr) return 0;
  // Symbolic joins would want a view of the others just as much.
  if (!table_.IsCompressed()) return 0;
  return kStepsToReorderRow * table_.rows();
}

relations::Relation Scan::Source() {
  if (reads_delta_) return table_.delta_diagram();
  if (const Layout* layout = ExistingLayout()) return table_.View(Layout(*layout));
  Layout layout = table_.diagram().layout().Separated().Sorted([this](Column column) {
    if (interval_leads_ && column == interval_->column) return 1;
    return Has(key_, column) ? 0 : Has(wanted_, column) ? 2 : 3;
  });
  if (interval_leads_) layout.blocks[key_.size()].domain.balanced = false;
  return table_.View(layout);
}

bool Scan::Prepare() {
  matches_ = 0;
  if (index_ != nullptr) index_->Extend(table_.staged_end());
  if (epoch_ == table_.epoch() && collections_ == manager_.collections()) return false;
  const relations::Relation source = Source();
  if (!source.empty() && (!trie_ || source.layout() != layout_)) Adopt(source.layout());
  root_ = source.edge();
  collections_ = manager_.collections();
  return std::exchange(epoch_, table_.epoch()) != table_.epoch();
}

void Scan::Adopt(const Layout& layout) {
  trie_.reset();
  blocks_.clear();
  size_t matter = 0;
  for (const relations::Block& block : layout.blocks) {
    BlockAccess& access = blocks_.emplace_back();
    access.bound = true;
    access.confined = interval_ && !block.domain.balanced && block.columns[0] == interval_->column;
    for (const Column column : block.columns) {
      if (Has(key_, column) || Has(wanted_, column)) matter = blocks_.size();
      access.bound = access.bound && Has(key_, column);
      for (uint32_t word = 0; Has(key_, column) && word < format_[column].words; ++word) {
        access.checked.push_back(format_[column].offset + word);
      }
    }
    access.expected.resize(access.checked.size());
  }
  blocks_.resize(matter);
  layout_ = layout;
  trie_.emplace(frame_.workspace().universe(), layout, format_);
}

bool Scan::Run() {
  manager_.Step(2 + key_.size());
  const bool finished = (root_ == kFalse || Walk(root_, 0)) && WalkStaged();
  if (!wanted_.empty()) return finished;
  return finished != negated_ || Next();
}

// With no variable to bind, the first match settles the matter.
bool Scan::Match() {
  ++matches_;
  manager_.Step(1);
  return !wanted_.empty() && Next();
}

bool Scan::Walk(Edge edge, size_t block) {
  for (; block < blocks_.size() && blocks_[block].bound; ++block) {
    edge = trie_->Seek(edge, block, cells_);
    if (edge == kFalse) {
      manager_.Step(1);
      return true;
    }
  }
  if (block == blocks_.size()) return Match();
  if (blocks_[block].confined) return WalkInterval(edge, block);
  if (!blocks_[block].checked.empty()) return WalkPartlyBound(edge, block);
  if (block + 1 == blocks_.size()) {
    return trie_->ForEach(edge, block, cells_, [this](Edge) { return Match(); });
  }
  return trie_->ForEach(edge, block, cells_, [&](Edge child) { return Walk(child, block + 1); });
}

bool Scan::WalkInterval(Edge edge, size_t block) {
  // With their sign bits flipped, signed values are in the order of their bits.
  const Word top_bit = Word{1} << (frame_.workspace().program().word_bits - 1);
  const Word flip = interval_->is_signed ? top_bit : 0;
  Word low = 0;
  Word high = top_bit | (top_bit - 1);
  for (const Variable limit : interval_->lower) low = std::max(low, frame_.Get(limit) ^ flip);
  for (const Variable limit : interval_->upper) high = std::min(high, frame_.Get(limit) ^ flip);

  const uint64_t successes = successes_ == nullptr ? 0 : *successes_;
  bool go_on = true;
  const auto visit = [&](Edge child) {
    go_on = Walk(child, block + 1);
    return go_on && (successes_ == nullptr || *successes_ == successes);
  };
  manager_.Step(4);
  for (const bool upper_half : {descending_, !descending_}) {
    const Word first = upper_half ? std::max(low, top_bit) : low;
    const Word last = upper_half ? high : std::min(high, top_bit - 1);
    if (first > last) continue;
    if (!trie_->ForEachIn({first ^ flip, last ^ flip, descending_}, edge, block, cells_, visit))
      break;
  }
  return go_on;
}

bool Scan::WalkPartlyBound(Edge edge, size_t block) {
  BlockAccess& access = blocks_[block];
  const size_t cells = access.checked.size();
  for (size_t i = 0; i < cells; ++i) access.expected[i] = cells_[access.checked[i]];
  return trie_->ForEach(edge, block, cells_, [&](Edge child) {
    bool agrees = true;
    for (size_t i = 0; i < cells; ++i) {
      agrees &= std::exchange(cells_[access.checked[i]], access.expected[i]) == access.expected[i];
    }
    manager_.Step(8);
    return !agrees || Walk(child, block + 1);
  });
}

bool Scan::WalkStaged() {
  uint32_t begin = reads_delta_ ? table_.staged_delta_begin() : 0;
  uint32_t end = table_.staged_end();
  if (begin == end) return true;
  if (leader_ != nullptr) {
    begin = leader_->staged_row_;
    end = begin + 1;
  }
  RowSet& staged = table_.staged();
  if (runs_once_ || key_.empty()) {
    for (uint32_t row = begin; row < end; ++row) {
      const auto agrees = [&](Link link) { return staged[row][link.row] == cells_[link.frame]; };
      if (std::all_of(key_links_.begin(), key_links_.end(), agrees) && !MatchStaged(row)) {
        return false;
      }
    }
    return true;
  }
  for (const Link link : key_links_) pattern_[link.row] = cells_[link.frame];
  if (index_ == nullptr) return staged.Find(pattern_.data()) >= end || Match();
  for (uint32_t row = index_->First(pattern_.data()); row != kNoRow; row = index_->Next(row)) {
    if (!MatchStaged(row)) return false;
  }
  return true;
}

bool Scan::MatchStaged(uint32_t row) {
  staged_row_ = row;
  const Word* cells = table_.staged()[row];
  for (const Link link : wanted_links_) cells_[link.frame] = cells[link.row];
  return Match();
}

double Scan::FractionDone() const {
  double rows = reads_delta_ ? table_.DeltaExtent().rows : table_.rows_counted();
  // Leading columns alone have far fewer values, of which the diagram's size gives an idea.
  if (reads_delta_ && root_ != kFalse && blocks_.size() < layout_.blocks.size()) {
    rows = std::min(rows, table_.DeltaExtent().vertices);
  }
  const auto matches = static_cast<double>(matches_);
  if (key_.empty() && !wanted_.empty()) return std::max(0.5, matches - 0.5) / std::max(1.0, rows);
  return std::max(0.5, matches / std::max(1.0, rows));
}

}  // namespace cflog::engine
