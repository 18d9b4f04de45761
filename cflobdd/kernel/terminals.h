// What diagrams with terminal values do that does not depend on the type of those values.
#pragma once

#include <cstdint>
#include <span>

#include "cflobdd/kernel/construct.h"

namespace cflobdd::kernel {

// The coarsest partition that refines several others.
struct Refinement {
  Grouping grouping = kNoDistinction;
  Tuple exits;  // For each exit in turn, the exit of each operand.
};

// PairProduct for any number of operands. For three, it gives the paper's TripleProduct.
Refinement Refine(Manager& manager, std::span<const Grouping> operands);

// From a label for each assignment, in lexicographic order.
Labelled Tabulate(Manager& manager, const Shape& shape, std::span<const uint32_t> labels);

}  // namespace cflobdd::kernel
