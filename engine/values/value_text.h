// Values as the text of fact files and outputs, and the order in which they are written.
// Nothing here recurses, so values may nest to any depth.
#pragma once

#include <compare>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "engine/values/value_store.h"
#include "lang/core/program.h"

namespace cflog::engine {

// How a symbol inside a record or a branch is written: `[a, 1]` or `["a", 1]`.
enum class NestedSymbols : uint8_t { kBare, kQuoted };

void AppendValue(const core::Program& program, const ValueStore& values, core::TypeId type,
                 core::Word word, std::string* out, NestedSymbols nested = NestedSymbols::kBare);

// Reads all of `text`. A symbol keeps its exact bytes; other values may have spaces around them.
// The message of a failure gives the cause but not the place.
absl::StatusOr<core::Word> ParseValue(const core::Program& program, ValueStore& values,
                                      core::TypeId type, std::string_view text);

// A total order: numbers by value (as OrderKey has them), symbols by their bytes, nil before other
// records, branches by name, and then fields from the left.
std::strong_ordering CompareValues(const core::Program& program, const ValueStore& values,
                                   core::TypeId type, core::Word left, core::Word right);

}  // namespace cflog::engine
