// Puts the goals of a body in order, from measured sizes and not from the order they came in.
//
// Tests run as soon as they can, and what only the head needs runs last. In between, the next goal
// is always the one that multiplies the rows least.
#pragma once

#include <span>
#include <vector>

#include "engine/eval/plan/query.h"

namespace cflog::engine {

// Probing pays for each row on the way. Symbolic joins pay for wide intermediate results, and so
// favour the goals after which a variable is no longer needed.
enum class Reader : uint8_t { kProbing, kSymbolic };

// The first atom that reads a delta comes first. Goals whose arguments nothing binds are left out.
std::vector<Goal> Schedule(const core::Program& program, const Query& query,
                           std::span<const Goal> goals, const Bound& given,
                           std::span<const Variable> outputs, Reader reader);

// Where a delta has many rows for each value of its leading columns, this adds a first atom for
// those columns alone, so that what depends only on them is probed once for all those rows.
std::vector<Goal> SplitDelta(const Query& query, std::span<const Goal> goals);

// The columns of an atom or a negation whose variables are bound.
relations::Columns BoundColumns(const Goal& goal, const Bound& bound);

bool IsInteger(const core::Type& type);

}  // namespace cflog::engine
