// Evaluates the condition of `#if` and `#elif`.
#pragma once

#include "lang/preprocess/macros.h"
#include "lang/preprocess/scanner.h"
#include "lang/source/reporter.h"

namespace cflog::lang::preprocess {

// `line` is an integer expression of C, in which a name that is no macro is 0.
bool EvaluateCondition(const Tokens& line, Macros& macros, const Origin& at, Reporter& reporter);

}  // namespace cflog::lang::preprocess
