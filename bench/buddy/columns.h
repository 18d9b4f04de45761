// Relations as BuDDy diagrams: a column is a list of BDD variables.
#pragma once

#include <bdd.h>

#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "absl/numeric/int128.h"

namespace cflog::bench {

using Row = std::vector<uint64_t>;

// Most significant bit first.
using Column = std::vector<int>;
using Columns = std::vector<Column>;

// Appends `count` interleaved columns to the variable order, each wide enough for `largest`.
Columns AppendColumns(size_t count, uint64_t largest);

bdd VariableSet(const Columns& columns);

using Renaming = std::unique_ptr<bddPair, decltype(&bdd_freepair)>;
Renaming Rename(const Columns& from, const Columns& to);

// The union of row × suffix over all the pairs, built in one bottom-up pass.
bdd FromRows(const Columns& columns, const std::vector<std::pair<Row, bdd>>& rows);
bdd FromRows(const Columns& columns, const std::vector<Row>& rows);

// x < bound, where the bound fits the column.
bdd Below(const Column& x, uint64_t bound);
// y = x + offset without overflow, for two interleaved columns.
bdd Shifted(const Column& x, const Column& y, uint64_t offset);

// Exact, unlike bdd_satcount.
absl::uint128 CountRows(const bdd& relation, const Columns& columns);

}  // namespace cflog::bench
