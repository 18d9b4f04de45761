#include "engine/eval/tables/statistics.h"

#include <algorithm>
#include <cmath>

#include "relations/algebra.h"
#include "relations/rows.h"

namespace cflog::engine {
namespace {

using relations::Column;
using relations::Columns;
using relations::Relation;

constexpr double kFewestSamples = 64;
constexpr double kMostSamples = 2048;
constexpr double kRowsPerVertexOfRanges = 1e4;

// Columns that hold vast ranges cost a diagram little, yet would decide every estimate.
Relation WithoutRanges(const Relation& relation) {
  const relations::Extent& extent = relation.Measure();
  if (extent.rows < kRowsPerVertexOfRanges * extent.vertices) return relation;
  Columns narrow = relation.layout().columns();
  std::erase_if(narrow,
                [&](Column column) { return !relation.layout().DomainOf(column).is_narrow(); });
  return Project(relation, narrow);
}

}  // namespace

Statistics::Statistics(const Relation& diagram, const RowSet& staged, uint32_t staged_rows,
                       const relations::RowFormat& format)
    : hashes_(format.fields().size()) {
  const Relation source = WithoutRanges(diagram);
  const Columns columns = source.layout().columns();
  rows_ = source.Measure().rows + staged_rows;
  const double wanted = std::clamp(2 * std::sqrt(rows_), kFewestSamples, kMostSamples);
  complete_ = rows_ <= wanted;
  if (complete_) {
    ForEachRow(source, format, [&](const Word* row) {
      AddToSample(row, format, columns);
      return true;
    });
    for (uint32_t row = 0; row < staged_rows; ++row) AddToSample(staged[row], format, columns);
    return;
  }
  std::mt19937_64 random(1);
  const auto from_staged = static_cast<size_t>(wanted * staged_rows / rows_);
  for (size_t i = 0; i < from_staged; ++i) {
    AddToSample(staged[random() % staged_rows], format, columns);
  }
  if (source.empty()) return;
  const size_t count = static_cast<size_t>(wanted) - from_staged;
  const std::vector<Word> rows = SampleRows(source, format, count, random);
  for (size_t i = 0; i < count; ++i) AddToSample(&rows[i * format.words()], format, columns);
}

void Statistics::AddToSample(const Word* row, const relations::RowFormat& format,
                             std::span<const Column> columns) {
  ++sampled_;
  for (const Column column : columns) {
    const relations::Field& field = format[column];
    hashes_[column].push_back(
        cflobdd::kernel::HashBytes(row + field.offset, field.words * sizeof(Word)));
  }
}

double Statistics::Fanout(const Columns& key) {
  if (sampled_ == 0) return 0;
  if (const auto known = fanouts_.find(key); known != fanouts_.end()) return known->second;
  std::vector<uint64_t> keys(sampled_);
  for (const Column column : key) {
    for (size_t row = 0; row < hashes_[column].size(); ++row) {
      keys[row] = cflobdd::kernel::Mix(hashes_[column][row], keys[row]);
    }
  }
  std::sort(keys.begin(), keys.end());
  double agreeing = 0;  // Ordered pairs of different draws.
  for (size_t row = 1, run = 0; row < sampled_; ++row) {
    run = keys[row] == keys[row - 1] ? run + 1 : 0;
    agreeing += 2.0 * run;
  }
  const auto draws = static_cast<double>(sampled_);
  const double fanout = complete_ ? 1 + agreeing / draws : rows_ * agreeing / (draws * (draws - 1));
  return fanouts_[key] = std::max(1.0, fanout);
}

}  // namespace cflog::engine
