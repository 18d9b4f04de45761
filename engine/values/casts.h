// Values as the bare numbers that `ord`, `as` and stateful functors see. That is a value's own
// word, except that a type whose branches have no fields uses the index of the branch, as in
// Soufflé.
#pragma once

#include <algorithm>
#include <optional>

#include "engine/values/compound.h"
#include "engine/values/value_store.h"
#include "lang/core/program.h"

namespace cflog::engine {

inline bool IsEnumeration(const core::Type& type) {
  return type.kind == core::Kind::kAdt &&
         std::all_of(type.branches.begin(), type.branches.end(),
                     [](const core::Branch& branch) { return branch.fields.empty(); });
}

inline core::Word OrdinalOf(const ValueStore& values, const core::Type& type, core::Word word) {
  return IsEnumeration(type) && !values.record(word).empty() ? values.record(word).front() : word;
}

// Absent if no value of the type has this ordinal.
inline std::optional<core::Word> FromOrdinal(ValueStore& values, const core::Type& type,
                                             core::Word ordinal) {
  if (IsEnumeration(type)) {
    if (ordinal >= type.branches.size()) return std::nullopt;
    return values.InternRecord({&ordinal, 1});
  }
  if (type.kind == core::Kind::kRecord && ordinal == kNil) return kNil;
  if (IsCompound(type.kind) && !OpenCompound(values, type, ordinal)) return std::nullopt;
  if (type.kind == core::Kind::kSymbol && !values.IsSymbol(ordinal)) return std::nullopt;
  return ordinal;
}

}  // namespace cflog::engine
