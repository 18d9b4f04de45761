// Splits a clause into plain ones: one for each head and each alternative of its body.
#pragma once

#include <vector>

#include "lang/desugar/budget.h"
#include "lang/parse/ast.h"
#include "lang/source/reporter.h"

namespace cflog::lang {

// The bodies of the results, and of their aggregates, hold only atoms and comparisons. A negated
// comparison is replaced by its opposite.
std::vector<ast::Clause> SplitDisjunctions(ast::Clause clause, Budget& budget, Reporter& reporter);

core::Comparator Opposite(core::Comparator comparator);

}  // namespace cflog::lang
