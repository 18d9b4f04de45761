// Parses the preprocessed text that a Reporter's source holds.
#pragma once

#include <optional>

#include "lang/parse/ast.h"
#include "lang/source/reporter.h"

namespace cflog::lang {

// Goes on after a syntax error, without the clause that has it. Absent if more than clauses were
// lost, since checking the rest would only report what is missing.
std::optional<ast::Component> ParseProgram(Reporter& reporter);

// Each of these may end with a period.
std::optional<ast::Literal> ParseBody(Reporter& reporter);
std::optional<ast::Literal> ParseFact(Reporter& reporter);

}  // namespace cflog::lang
