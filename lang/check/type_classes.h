// What is known so far of the types of the terms of one clause.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "lang/check/signatures.h"
#include "lang/check/types.h"

namespace cflog::lang {

// Each term has a slot, and slots are joined in two ways. The operands and result of `+` share a
// root type and nothing else. The sides of a comparison also share a bound: the subtypes that their
// values may lie in. A constant or a computed value has no bound, and so suits every subtype.
class TypeClasses {
 public:
  using Slot = uint32_t;

  explicit TypeClasses(const TypeTable& types) : types_(types) {}

  Slot Add(Kinds kinds = kinds::kAny);

  // On a conflict, each of these changes nothing and returns false.
  bool RequireKinds(Slot slot, Kinds kinds);
  bool RequireRootOf(Slot slot, core::TypeId type);
  bool Narrow(Slot slot, core::TypeId type);
  bool ShareRoot(Slot a, Slot b);
  bool Unify(Slot a, Slot b);

  // The same for all slots that share a root.
  Slot Family(Slot slot) { return Find(slot, &Entry::family); }
  Kinds KindsAllowed(Slot slot) { return entries_[Family(slot)].kinds; }
  std::optional<core::TypeId> Root(Slot slot) { return entries_[Family(slot)].root; }
  // The declared type that describes the slot best, once it has a root.
  core::TypeId Best(Slot slot);
  bool FitsIn(Slot slot, core::TypeId type);

  // Whether a type that was reported as wrong took part, which makes conflicts meaningless.
  bool met_unknown() const { return met_unknown_; }

  // As in "x is ...".
  std::string Describe(Slot slot);
  static std::string DescribeKinds(Kinds kinds);

 private:
  struct Entry {
    Slot family;  // The parents in the two forests.
    Slot equals;
    Kinds kinds;  // These two hold at the top of a family.
    std::optional<core::TypeId> root = {};
    TypeTable::Members bound = {};  // These two hold at the top of a class of equals.
    std::optional<core::TypeId> bound_name = {};
  };

  Slot Find(Slot slot, Slot Entry::*parent);
  Slot Declared(core::TypeId type, bool bounded);

  const TypeTable& types_;
  std::vector<Entry> entries_;
  bool met_unknown_ = false;
};

}  // namespace cflog::lang
