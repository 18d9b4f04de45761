// Infers and checks the type of every term in a clause.
#pragma once

#include <cstdint>

#include "lang/check/declarations.h"
#include "lang/parse/ast.h"
#include "lang/source/reporter.h"

namespace cflog::lang {

// The clause has no disjunction, and its names are resolved. Positive atoms and comparisons narrow
// the types of their terms; a negated atom asks only for the right root type; the head must take
// whatever is left. Every term gets a valid type, even after an error.
void InferTypes(ast::Clause& clause, uint32_t variables, Declarations& declarations,
                Reporter& reporter);

}  // namespace cflog::lang
