#include "tests/reference/reference.h"

#include <algorithm>
#include <map>

#include "tests/reference/matcher.h"

namespace cflog::reference {
namespace {

using Changes = std::map<core::RelationId, Table>;

void Insert(const core::RelationInfo& relation, const Row& row, Table& table) {
  for (const std::vector<uint32_t>& key : relation.choice_domains) {
    for (const Row& chosen : table) {
      const auto agrees = [&](uint32_t column) { return chosen[column] == row[column]; };
      if (std::all_of(key.begin(), key.end(), agrees)) return;
    }
  }
  table.insert(row);
}

Changes ApplyRules(World& world, const std::vector<core::Rule>& rules) {
  Changes changes;
  for (const core::Rule& rule : rules) changes[rule.head.relation].merge(ApplyRule(world, rule));
  return changes;
}

// Returns whether the round changed anything.
bool RunRound(const core::Program& program, const core::Stratum& stratum, World& world) {
  Changes before;
  for (core::RelationId id : stratum.relations) before[id] = world.tables[id];
  for (const auto& [id, rows] : ApplyRules(world, stratum.rules)) {
    for (const Row& row : rows) Insert(program.relations[id], row, world.tables[id]);
  }
  for (const auto& [id, rows] : ApplyRules(world, stratum.subsumptions)) {
    for (const Row& row : rows) world.tables[id].erase(row);
  }
  return std::any_of(before.begin(), before.end(),
                     [&](const auto& old) { return old.second != world.tables[old.first]; });
}

Table StatedFacts(const core::RelationInfo& relation, engine::ValueStore& values) {
  const auto is_lattice = [](const core::Column& c) { return c.lattice_join.has_value(); };
  if (relation.size_limit ||
      std::any_of(relation.columns.begin(), relation.columns.end(), is_lattice)) {
    throw Stop{absl::UnimplementedError(relation.name + " has a lattice or a size limit")};
  }
  Table table;
  for (const std::vector<core::Constant>& fact : relation.facts) {
    Row row;
    for (const core::Constant& constant : fact) row.push_back(values.Intern(constant));
    Insert(relation, row, table);
  }
  return table;
}

}  // namespace

absl::StatusOr<std::vector<Table>> Evaluate(const core::Program& program,
                                            engine::ValueStore& values, uint64_t budget) try {
  World world{values, engine::Functors(program, values), {}, budget};
  for (const core::RelationInfo& relation : program.relations) {
    world.tables.push_back(StatedFacts(relation, values));
  }
  for (const core::Stratum& stratum : program.strata) {
    while (RunRound(program, stratum, world) && stratum.recursive) {
    }
  }
  return std::move(world.tables);
} catch (const Stop& stop) {
  return stop.status;
}

}  // namespace cflog::reference
