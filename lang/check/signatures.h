// What the built-in functors, aggregates and comparators take and give.
#pragma once

#include <cstddef>
#include <cstdint>

#include "lang/core/program.h"
#include "lang/parse/ast.h"

namespace cflog::lang {

// A set of core::Kind.
using Kinds = uint8_t;

constexpr Kinds KindsOf(core::Kind kind) { return 1 << static_cast<int>(kind); }

namespace kinds {
inline constexpr Kinds kSigned = KindsOf(core::Kind::kSigned);
inline constexpr Kinds kUnsigned = KindsOf(core::Kind::kUnsigned);
inline constexpr Kinds kFloat = KindsOf(core::Kind::kFloat);
inline constexpr Kinds kSymbol = KindsOf(core::Kind::kSymbol);
inline constexpr Kinds kRecord = KindsOf(core::Kind::kRecord);
inline constexpr Kinds kWide = KindsOf(core::Kind::kWide);
inline constexpr Kinds kInteger = kSigned | kUnsigned | kWide;
inline constexpr Kinds kNumeric = kInteger | kFloat;
inline constexpr Kinds kOrdered = kNumeric | kSymbol;
inline constexpr Kinds kAny = kOrdered | kRecord | KindsOf(core::Kind::kAdt);
}  // namespace kinds

struct Signature {
  size_t fewest = 0;  // Arguments.
  size_t most = 0;
  Kinds first = 0;
  Kinds others = 0;
  Kinds result = 0;
  bool uniform = false;  // The arguments and the result have one root type.
};

// `term` is a constant, a built-in functor, a range or an aggregate.
Signature SignatureOf(const ast::Term& term);

Kinds OperandsOf(core::Comparator comparator);

}  // namespace cflog::lang
