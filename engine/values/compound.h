// One level of a record or of a value of an algebraic data type.
#pragma once

#include <optional>
#include <span>

#include "absl/container/inlined_vector.h"
#include "engine/values/value_store.h"
#include "lang/core/program.h"

namespace cflog::engine {

constexpr bool IsCompound(core::Kind kind) {
  return kind == core::Kind::kRecord || kind == core::Kind::kAdt;
}

struct Compound {
  const core::Branch* branch = nullptr;  // Null for a record.
  std::span<const core::Field> fields;
  std::span<const core::Word> words;  // Parallel to `fields`.
};

// Absent for nil, and for a word that a cast has made into no value of this type. A field is older
// than its record, unless it was cast, so walks that stay `below` the enclosing word always end.
inline std::optional<Compound> OpenCompound(const ValueStore& values, const core::Type& type,
                                            core::Word word, core::Word below = UINT64_MAX) {
  if (word >= below || !values.IsRecord(word)) return std::nullopt;
  Compound compound{nullptr, type.fields, values.record(word)};
  if (type.kind == core::Kind::kAdt) {
    if (compound.words.empty() || compound.words[0] >= type.branches.size()) return std::nullopt;
    compound.branch = &type.branches[compound.words[0]];
    compound.fields = compound.branch->fields;
    compound.words = compound.words.subspan(1);
  }
  if (compound.fields.size() != compound.words.size()) return std::nullopt;
  return compound;
}

// Visits a value depth first, without recursion. The visitor has these members:
//   Scalar(TypeId, Word), Nil(), Open(const Compound&), Field(const Compound&, size_t index) just
//   before each field, and Close(const Compound&).
template <typename Visitor>
void WalkValue(const core::Program& program, const ValueStore& values, core::TypeId type,
               core::Word word, Visitor& visitor) {
  struct Level {
    Compound compound;
    core::Word word;
    size_t next = 0;
  };
  absl::InlinedVector<Level, 4> levels;
  while (true) {
    const core::Word below = levels.empty() ? UINT64_MAX : levels.back().word;
    if (!IsCompound(program.types[type].kind)) {
      visitor.Scalar(type, word);
    } else if (const auto compound = OpenCompound(values, program.types[type], word, below)) {
      visitor.Open(*compound);
      levels.push_back({*compound, word});
    } else {
      visitor.Nil();
    }
    while (!levels.empty() && levels.back().next == levels.back().compound.fields.size()) {
      visitor.Close(levels.back().compound);
      levels.pop_back();
    }
    if (levels.empty()) return;
    Level& level = levels.back();
    visitor.Field(level.compound, level.next);
    type = level.compound.fields[level.next].type;
    word = level.compound.words[level.next++];
  }
}

}  // namespace cflog::engine
