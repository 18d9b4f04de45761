// Computes a program's relations from its facts.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "engine/eval/profile.h"
#include "engine/eval/workspace.h"
#include "lang/core/program.h"
#include "relations/relation.h"

namespace cflog::engine {

// kAuto chooses per rule and round. The others force one way, for comparison and for tests;
// kProbing still falls back on diagrams for relations too large to walk.
enum class Strategy : uint8_t { kAuto, kSymbolic, kProbing };

struct Progress {
  size_t stratum = 0;
  size_t strata = 0;
  uint64_t round = 0;
  std::string relation;  // The one that grew most lately.
  double rows = 0;
  size_t memory_bytes = 0;
};

struct EvaluationOptions {
  Strategy strategy = Strategy::kAuto;
  bool interleave_all = false;
  bool collect_always = false;  // Collects garbage at every safe point, for tests.
  size_t memory_limit = SIZE_MAX;
  std::optional<std::chrono::steady_clock::time_point> deadline;
  std::function<bool()> cancelled;                // Polled.
  std::function<void(const Progress&)> progress;  // Called a few times a second.
  Profile* profile = nullptr;
  std::string* plan = nullptr;  // Receives each layout and join tree as it is chosen.
  // By RelationId; empty keeps all. The others are emptied after their last use, and the resulting
  // state cannot be continued from.
  std::vector<bool> keep;
};

// Both vectors are indexed by RelationId. Copying a state copies no rows.
struct State {
  std::vector<relations::Relation> facts;    // Given from outside the program text.
  std::vector<relations::Relation> results;  // The fixed point over `facts`.
};

// Computes the fixed point over `facts`. Given the `previous` state, it skips strata whose inputs
// are unchanged, and continues monotone strata whose inputs only grew.
absl::StatusOr<State> Evaluate(Workspace& workspace, std::vector<relations::Relation> facts,
                               const State* previous, const EvaluationOptions& options);

// The head rows that one application of `rule` derives from `relations`, which the body's atoms
// index. The head's own RelationId is ignored, and its terms must be variables.
absl::StatusOr<relations::Relation> EvaluateRule(Workspace& workspace, const core::Rule& rule,
                                                 std::span<const relations::Relation> relations,
                                                 const EvaluationOptions& options);

// Runs one stratum of a finished state again, and reports the rows that each round adds to each
// relation. Round 0 holds the facts. A row of a later round follows, by one rule, from rows of
// earlier rounds and earlier strata.
using RoundObserver = std::function<void(uint64_t round, core::RelationId, relations::Relation)>;
absl::Status ReplayStratum(Workspace& workspace, const State& state, size_t stratum,
                           const EvaluationOptions& options, const RoundObserver& observer);

}  // namespace cflog::engine
