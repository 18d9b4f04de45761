// Replaces each instance of a component by its contents, under qualified names.
#pragma once

#include <optional>

#include "lang/desugar/budget.h"
#include "lang/parse/ast.h"
#include "lang/source/reporter.h"

namespace cflog::lang {

// Takes the items out of `program`. Absent if an error leaves some of them unknown.
std::optional<ast::Items> InstantiateComponents(ast::Component& program, Budget& budget,
                                                Reporter& reporter);

}  // namespace cflog::lang
