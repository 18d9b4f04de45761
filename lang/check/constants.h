// Turns the text of a constant into its value.
#pragma once

#include <cstdint>
#include <optional>

#include "lang/core/program.h"
#include "lang/parse/ast.h"

namespace cflog::lang {

// Absent if `term` is not a constant that `type` can hold.
std::optional<core::Constant> ValueOf(const ast::Term& term, const core::Type& type,
                                      uint32_t word_bits);

}  // namespace cflog::lang
