// The limits on a program's text. Each is far above real use; past one, compiling fails quickly.
#pragma once

#include <cstddef>

namespace cflog::lang::limits {

// Brackets and operators within one clause, components within components, macros within macros.
inline constexpr size_t kNestingDepth = 256;
inline constexpr size_t kIncludeDepth = 200;
// Files read, counting each time that one is included.
inline constexpr size_t kIncludes = 100'000;
// The tokens that expanding macros may handle, for one use and in one program.
inline constexpr size_t kMacroTokensPerUse = 2'000'000;
inline constexpr size_t kMacroTokens = 50'000'000;
inline constexpr size_t kComponentInstances = 100'000;
// The atoms and terms that components, disjunctions and `inline` may produce in one program.
inline constexpr size_t kExpandedTerms = 2'000'000;
// The rules that disjunctions and `inline` may turn one rule into.
inline constexpr size_t kAlternatives = 16'384;
// The literals of one rule, once its expressions are flattened.
inline constexpr size_t kBodyLiterals = 10'000;
// The columns of a relation, the fields of a record and the arguments of a functor.
inline constexpr size_t kArity = 1'024;
inline constexpr size_t kLineBytes = size_t{16} << 20;
// All the text of a program, once preprocessed.
inline constexpr size_t kProgramBytes = size_t{256} << 20;
inline constexpr size_t kWideBits = 65'536;

// Compiling stops at this many errors, and goes on silently after this many warnings.
inline constexpr size_t kReportedErrors = 100;
inline constexpr size_t kReportedWarnings = 1'000;

}  // namespace cflog::lang::limits
