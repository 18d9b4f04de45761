// One level of a record or of a value of an algebraic data type.
#pragma once

#include <optional>
#include <set>
#include <span>
#include <utility>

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

// Absent for nil, and for a word that a cast has made into no value of this type.
inline std::optional<Compound> OpenCompound(const ValueStore& values, const core::Type& type,
                                            core::Word word) {
  if (!values.IsRecord(word)) return std::nullopt;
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

// The compounds that enclose a place in a value. A cast can forge a record that contains itself,
// and a path refuses to go round such a cycle twice.
class CompoundPath {
 public:
  CompoundPath(const core::Program& program, const ValueStore& values)
      : program_(program), values_(values) {}

  struct Level {
    Compound compound;
    core::Word word;
    core::TypeId type;
    size_t next_field = 0;
  };

  bool empty() const { return levels_.empty(); }
  Level& innermost() { return levels_.back(); }

  // False, with no change, for what reads as nil.
  bool Enter(core::TypeId type, core::Word word) {
    const std::optional<Compound> compound = OpenCompound(values_, program_.types[type], word);
    if (!compound || (Rises(word) && !risen_.emplace(word, type).second)) return false;
    levels_.push_back({*compound, word, type});
    return true;
  }

  void Leave() {
    const std::pair left(innermost().word, innermost().type);
    levels_.pop_back();
    if (Rises(left.first)) risen_.erase(left);
  }

 private:
  // Every cycle has such a step. Other values rarely do: a field is interned before its record,
  // unless a record of another type happened to have the same words.
  bool Rises(core::Word word) const { return !levels_.empty() && word >= levels_.back().word; }

  const core::Program& program_;
  const ValueStore& values_;
  absl::InlinedVector<Level, 4> levels_;
  std::set<std::pair<core::Word, core::TypeId>> risen_;
};

// Visits a value depth first, without recursion. The visitor has these members:
//   Scalar(TypeId, Word), Nil(), Open(const Compound&), Field(const Compound&, size_t index) just
//   before each field, and Close(const Compound&).
template <typename Visitor>
void WalkValue(const core::Program& program, const ValueStore& values, core::TypeId type,
               core::Word word, Visitor& visitor) {
  CompoundPath path(program, values);
  while (true) {
    if (!IsCompound(program.types[type].kind)) {
      visitor.Scalar(type, word);
    } else if (path.Enter(type, word)) {
      visitor.Open(path.innermost().compound);
    } else {
      visitor.Nil();
    }
    while (!path.empty() &&
           path.innermost().next_field == path.innermost().compound.fields.size()) {
      visitor.Close(path.innermost().compound);
      path.Leave();
    }
    if (path.empty()) return;
    CompoundPath::Level& level = path.innermost();
    visitor.Field(level.compound, level.next_field);
    type = level.compound.fields[level.next_field].type;
    word = level.compound.words[level.next_field++];
  }
}

}  // namespace cflog::engine
