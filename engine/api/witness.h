// Finds one application of a rule that derives a given row.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "engine/api/codec.h"
#include "engine/api/state.h"
#include "engine/eval/evaluator.h"

namespace cflog::api {

struct Goal {
  core::RelationId relation = 0;
  Words row;

  auto operator<=>(const Goal&) const = default;
};

struct Witness {
  const core::Rule* rule = nullptr;
  // By VariableId. Absent for the wildcards of negations and the local variables of aggregates.
  std::vector<std::optional<core::Word>> values;
};

class WitnessFinder {
 public:
  WitnessFinder(engine::Workspace& workspace, Results& results,
                const engine::EvaluationOptions& options);

  // Whether the row was given, or stated in the program.
  bool IsInput(const Goal& goal);

  // Following the premises of witnesses always ends at inputs. There is none for a row that no
  // second application of a rule gives: one that a lattice merged, or that autoinc() numbered.
  std::optional<Witness> Find(const Goal& goal);

 private:
  void Replay(size_t stratum);
  std::optional<uint64_t> RoundOf(const Goal& goal);
  std::optional<Witness> Apply(const core::Rule& rule, const Goal& goal, uint64_t round);

  engine::Workspace& workspace_;
  const core::Program& program_;
  Results& results_;
  const engine::EvaluationOptions& options_;
  core::TypeId round_type_ = 0;
  std::vector<size_t> stratum_of_;  // By RelationId.
  std::map<core::RelationId, std::set<Words>> stated_;
};

}  // namespace cflog::api
