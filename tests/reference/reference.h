// The meaning of the core language, as plainly as it can be written: relations are sets, rules are
// nested loops, and every round starts over. It shares only single-value functors with the engine.
#pragma once

#include <cstdint>
#include <set>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/values/value_store.h"
#include "lang/core/program.h"

namespace cflog::reference {

using Row = std::vector<core::Word>;
using Table = std::set<Row>;

// The rows of each relation, by RelationId, given the facts that the program states.
//
// Fails with kInvalidArgument if a functor fails where the rest of its rule's body holds, with
// kResourceExhausted after `budget` steps, and with kUnimplemented for lattices and `.limitsize`.
// Under a choice domain, the smallest row of a round wins.
absl::StatusOr<std::vector<Table>> Evaluate(const core::Program& program,
                                            engine::ValueStore& values, uint64_t budget);

}  // namespace cflog::reference
