// Finds the matches of one rule body by trying every row of every atom.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/status.h"
#include "engine/values/functors.h"
#include "engine/values/value_store.h"
#include "lang/core/program.h"
#include "tests/reference/reference.h"

namespace cflog::reference {

// Thrown to end an evaluation.
struct Stop {
  absl::Status status;
};

struct World {
  engine::ValueStore& values;
  engine::Functors functors;
  std::vector<Table> tables;
  uint64_t budget;
};

// The head rows of all the matches of `rule` in the world's tables.
Table ApplyRule(World& world, const core::Rule& rule);

}  // namespace cflog::reference
