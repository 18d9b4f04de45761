// Finds what each name in a clause refers to.
#pragma once

#include <cstdint>

#include "lang/check/declarations.h"
#include "lang/parse/ast.h"
#include "lang/source/reporter.h"

namespace cflog::lang {

// Looks up relations, branches, functors and the types of casts, and checks how many arguments they
// get and where wildcards stand. False after an error. A head with no name is a query's.
bool ResolveNames(ast::Clause& clause, const Declarations& declarations, Reporter& reporter);

// Numbers the variables of a clause with no disjunction, and returns how many there are.
//
// A variable belongs to the outermost scope that mentions it: the clause or an aggregate. But one
// in an aggregate's target is the aggregate's own if both scopes bind it, as in `x = min x : a(x)`.
uint32_t NumberVariables(ast::Clause& clause);

void WarnOfSingleUses(const ast::Clause& clause, Reporter& reporter);

// Calls `visit` on the terms of a tree, but not on those inside its aggregates.
template <typename Node, typename Visitor>
void ForEachTermInScope(Node& node, const Visitor& visit) {
  if constexpr (requires { node.terms; }) {
    for (auto& term : node.terms) ForEachTermInScope(term, visit);
    for (auto& part : node.parts) ForEachTermInScope(part, visit);
  } else {
    visit(node);
    if (node.kind == ast::Term::Kind::kAggregate) return;
    for (auto& argument : node.arguments) ForEachTermInScope(argument, visit);
  }
}

}  // namespace cflog::lang
