// What the planner knows of a relation's contents: a sample of its rows.
//
// The chance that two rows agree on some columns, times the number of rows, is how many rows a
// lookup by those columns finds. Unlike a count of distinct values, that weighs the popular keys
// as a join does.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "cflobdd/hash_table.h"
#include "engine/eval/tables/row_set.h"
#include "relations/relation.h"
#include "relations/row_format.h"

namespace cflog::engine {

class Statistics {
 public:
  // Of the rows of `diagram` and the first `staged_rows` of `staged`.
  Statistics(const relations::Relation& diagram, const RowSet& staged, uint32_t staged_rows,
             const relations::RowFormat& format);

  // The number of rows found by a lookup that finds any.
  double Fanout(const relations::Columns& key);

 private:
  void AddToSample(const Word* row, const relations::RowFormat& format,
                   std::span<const relations::Column> columns);

  double rows_ = 0;
  size_t sampled_ = 0;
  bool complete_ = false;
  std::vector<std::vector<uint64_t>> hashes_;  // Of the sample, by column.
  cflobdd::HashMap<relations::Columns, double> fanouts_;
};

}  // namespace cflog::engine
