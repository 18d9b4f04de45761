#include "engine/eval/tables/gate.h"

#include <algorithm>
#include <array>

#include "engine/values/words.h"
#include "relations/rows.h"

namespace cflog::engine {

bool Gate::IsNeeded(const core::RelationInfo& info) {
  return !info.choice_domains.empty() ||
         std::any_of(info.columns.begin(), info.columns.end(),
                     [](const core::Column& column) { return column.lattice_join.has_value(); });
}

Gate::Gate(Workspace& workspace, const core::RelationInfo& info, Table& table, Table& doomed)
    : workspace_(workspace),
      info_(info),
      table_(table),
      doomed_(doomed),
      candidates_(workspace, table.types()),
      merged_(workspace.manager().memory()) {
  cflobdd::MemoryMeter& meter = workspace.manager().memory();
  for (const auto& columns : info.choice_domains) choices_.emplace_back(meter, CellsOf(columns));
  if (!IsNeeded(info)) partition_.emplace(workspace, table);
  std::vector<uint32_t> plain;
  for (uint32_t column = 0; column < info.columns.size(); ++column) {
    if (!info.columns[column].lattice_join) plain.push_back(column);
  }
  if (plain.size() < info.columns.size()) plain_columns_.emplace(meter, CellsOf(plain));
}

std::vector<uint32_t> Gate::CellsOf(std::span<const uint32_t> columns) const {
  std::vector<uint32_t> cells;
  for (const uint32_t column : columns) {
    const relations::Field& field = table_.codec().field(column);
    for (uint32_t word = 0; word < field.words; ++word) cells.push_back(field.offset + word);
  }
  return cells;
}

const Word* Gate::Key::Of(const Word* row) {
  for (size_t cell = 0; cell < cells.size(); ++cell) scratch[cell] = row[cells[cell]];
  return scratch.data();
}

void Gate::Reset() {
  for (Key& key : choices_) key.seen.Truncate(0);
  if (plain_columns_) plain_columns_->seen.Truncate(0);
  if (partition_) partition_->Reset();
  cflobdd::Discard(merged_);
  has_risen_.clear();
  risen_.clear();
}

void Gate::Admit(const Word* row) {
  if (partition_) return partition_->Add(row);
  for (Key& key : choices_) {
    if (key.seen.Find(key.Of(row)) != kNoRow) return;
  }
  for (Key& key : choices_) key.seen.Insert(key.Of(row));
  if (plain_columns_) return Merge(row);
  table_.Insert(row);
}

void Gate::Merge(const Word* row) {
  const RowCodec& codec = table_.codec();
  Key& key = *plain_columns_;
  const uint32_t group = key.seen.Find(key.Of(row));
  if (group == kNoRow) {
    risen_.push_back(key.seen.size());
    has_risen_.push_back(true);
    merged_.insert(merged_.end(), row, row + codec.cells());
    key.seen.Insert(key.Of(row));
    return;
  }
  Word* merged = &merged_[group * codec.cells()];
  for (size_t column = 0; column < codec.arity(); ++column) {
    if (!info_.columns[column].lattice_join) continue;
    const std::array operands{codec.Get(merged, column), codec.Get(row, column)};
    Word joined = 0;
    Functors& functors = workspace_.functors();
    if (!functors.Apply(*info_.columns[column].lattice_join, operands, &joined)) {
      throw EvaluationError({functors.failure_code(), functors.failure()});
    }
    if (joined == operands[0]) continue;
    if (!has_risen_[group]) {
      doomed_.Insert(merged);
      risen_.push_back(group);
      has_risen_[group] = true;
    }
    codec.Set(merged, column, joined);
  }
}

void Gate::Settle() {
  if (partition_) partition_->Settle();
  for (const uint32_t group : risen_) {
    table_.Insert(&merged_[group * table_.codec().cells()]);
    has_risen_[group] = false;
  }
  risen_.clear();
}

bool Gate::Precedes(const Word* first, const Word* second) const {
  const core::Program& program = workspace_.program();
  for (size_t column = 0; column < table_.arity(); ++column) {
    const relations::Field& field = table_.codec().field(column);
    const core::Kind kind = program.types[table_.type(column)].kind;
    const bool has_sign = kind == core::Kind::kSigned || kind == core::Kind::kFloat;
    for (uint32_t cell = field.offset + field.words; cell-- > field.offset;) {
      if (first[cell] == second[cell]) continue;
      if (!has_sign) return first[cell] < second[cell];
      return OrderKey(kind, first[cell], program.word_bits) <
             OrderKey(kind, second[cell], program.word_bits);
    }
  }
  return false;
}

void Gate::AdmitCandidates() {
  if (!candidates_.Commit()) return;
  const size_t width = table_.codec().cells();
  const std::span<const Word> staged = candidates_.staged().cells(0, candidates_.staged_end());
  cflobdd::MeteredVector<Word> cells(staged.begin(), staged.end(), workspace_.manager().memory());
  if (partition_) {
    partition_->Add(candidates_.diagram());
  } else if (!candidates_.diagram().empty()) {
    ForEachRow(candidates_.diagram(), table_.codec().format(), [&](const Word* row) {
      cells.insert(cells.end(), row, row + width);
      return true;
    });
  }
  candidates_.Clear();
  cflobdd::MeteredVector<const Word*> rows(workspace_.manager().memory());
  for (size_t start = 0; start < cells.size(); start += width) rows.push_back(&cells[start]);
  std::sort(rows.begin(), rows.end(),
            [this](const Word* first, const Word* second) { return Precedes(first, second); });
  for (const Word* row : rows) Admit(row);
}

}  // namespace cflog::engine
