#include "bench/buddy/columns.h"

#include <algorithm>
#include <array>
#include <bit>
#include <span>
#include <unordered_map>

namespace cflog::bench {
namespace {

std::vector<int> SortedVariables(const Columns& columns) {
  std::vector<int> variables;
  for (const Column& column : columns) {
    variables.insert(variables.end(), column.begin(), column.end());
  }
  std::sort(variables.begin(), variables.end());
  return variables;
}

bool BitOf(uint64_t value, const Column& column, size_t position) {
  return ((value >> (column.size() - 1 - position)) & 1) != 0;
}

struct BitSource {
  int variable;
  size_t column;
  size_t shift;
};

using RowPointer = const std::pair<Row, bdd>*;

bdd Build(std::span<const BitSource> bits, std::span<RowPointer> rows) {
  bdd result = bddfalse;
  if (rows.empty() || bits.empty()) {
    for (RowPointer row : rows) result |= row->second;
    return result;
  }
  const BitSource& bit = bits.front();
  const auto ones = std::partition(rows.begin(), rows.end(), [&](RowPointer row) {
    return ((row->first[bit.column] >> bit.shift) & 1) == 0;
  });
  return bdd_ite(bdd_ithvar(bit.variable), Build(bits.subspan(1), {ones, rows.end()}),
                 Build(bits.subspan(1), {rows.begin(), ones}));
}

class RowCounter {
 public:
  explicit RowCounter(const Columns& columns) : variables_(SortedVariables(columns)) {}

  // Counts the assignments to the variables from position `first` on.
  absl::uint128 Count(const bdd& node, int first) {
    if (node.id() == bddfalse.id()) return 0;
    if (node.id() == bddtrue.id()) {
      return absl::uint128(1) << (static_cast<int>(variables_.size()) - first);
    }
    const int position = static_cast<int>(
        std::lower_bound(variables_.begin(), variables_.end(), bdd_var(node)) - variables_.begin());
    auto known = counts_.find(node.id());
    if (known == counts_.end()) {
      const absl::uint128 count =
          Count(bdd_low(node), position + 1) + Count(bdd_high(node), position + 1);
      known = counts_.emplace(node.id(), count).first;
    }
    return known->second << (position - first);
  }

 private:
  std::vector<int> variables_;
  std::unordered_map<int, absl::uint128> counts_;
};

}  // namespace

Columns AppendColumns(size_t count, uint64_t largest) {
  Columns columns(count);
  const size_t variables = count * std::bit_width(largest);
  if (variables == 0) return columns;
  const int first = bdd_extvarnum(static_cast<int>(variables));
  for (size_t i = 0; i < variables; ++i) columns[i % count].push_back(first + static_cast<int>(i));
  return columns;
}

bdd VariableSet(const Columns& columns) {
  std::vector<int> variables = SortedVariables(columns);
  return bdd_makeset(variables.data(), static_cast<int>(variables.size()));
}

Renaming Rename(const Columns& from, const Columns& to) {
  Renaming renaming(bdd_newpair(), &bdd_freepair);
  for (size_t column = 0; column < from.size(); ++column) {
    for (size_t bit = 0; bit < from[column].size(); ++bit) {
      bdd_setpair(renaming.get(), from[column][bit], to[column][bit]);
    }
  }
  return renaming;
}

bdd FromRows(const Columns& columns, const std::vector<std::pair<Row, bdd>>& rows) {
  std::vector<BitSource> bits;
  for (size_t column = 0; column < columns.size(); ++column) {
    size_t shift = columns[column].size();
    for (int variable : columns[column]) bits.push_back({variable, column, --shift});
  }
  std::sort(bits.begin(), bits.end(),
            [](const BitSource& a, const BitSource& b) { return a.variable < b.variable; });
  std::vector<RowPointer> pointers;
  pointers.reserve(rows.size());
  for (const auto& row : rows) pointers.push_back(&row);
  return Build(bits, pointers);
}

bdd FromRows(const Columns& columns, const std::vector<Row>& rows) {
  std::vector<std::pair<Row, bdd>> whole_rows;
  whole_rows.reserve(rows.size());
  for (const Row& row : rows) whole_rows.emplace_back(row, bddtrue);
  return FromRows(columns, whole_rows);
}

bdd Below(const Column& x, uint64_t bound) {
  bdd below = bddfalse;
  for (size_t i = x.size(); i-- > 0;) {
    below = BitOf(bound, x, i) ? bdd_nithvar(x[i]) | below : bdd_nithvar(x[i]) & below;
  }
  return below;
}

bdd Shifted(const Column& x, const Column& y, uint64_t offset) {
  // carries[c] holds where the bits seen so far add up and carry c into the next.
  std::array<bdd, 2> carries = {bddtrue, bddfalse};
  for (size_t i = x.size(); i-- > 0;) {
    std::array<bdd, 2> next = {bddfalse, bddfalse};
    for (int carry : {0, 1}) {
      for (int x_bit : {0, 1}) {
        const int sum = x_bit + carry + (BitOf(offset, x, i) ? 1 : 0);
        next[sum / 2] |= (x_bit == 1 ? bdd_ithvar(x[i]) : bdd_nithvar(x[i])) &
                         (sum % 2 == 1 ? bdd_ithvar(y[i]) : bdd_nithvar(y[i])) & carries[carry];
      }
    }
    carries = next;
  }
  return carries[0];
}

absl::uint128 CountRows(const bdd& relation, const Columns& columns) {
  return RowCounter(columns).Count(relation, 0);
}

}  // namespace cflog::bench
