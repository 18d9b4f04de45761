// Gives the lattice columns of a rule's atoms their meaning, in terms of the greatest lower bound.
#pragma once

#include "lang/check/declarations.h"
#include "lang/parse/ast.h"
#include "lang/source/reporter.h"

namespace cflog::lang {

// With `a` and `b` holding lattice values:
//
//   a(t), where t is otherwise known   becomes   a(x), glb(x, t) = t
//   a(v), b(v)                         becomes   a(x), b(y), v = glb(x, y), v != Bottom
//   !a(t)                              becomes   (!a(_); a(x), glb(x, t) = Bottom)
//
// The clause has no disjunction. Returns whether it changed, and so has to be resolved and split
// again.
bool ExpandLatticeColumns(ast::Clause& clause, const Declarations& declarations,
                          Reporter& reporter);

}  // namespace cflog::lang
