#include "lang/check/type_classes.h"

#include <array>
#include <utility>

namespace cflog::lang {

using Slot = TypeClasses::Slot;

Slot TypeClasses::Add(Kinds kinds) {
  const Slot slot = entries_.size();
  entries_.push_back({slot, slot, kinds});
  return slot;
}

Slot TypeClasses::Declared(core::TypeId type, bool bounded) {
  if (type == TypeTable::kUnknown) {
    met_unknown_ = true;
    return Add();
  }
  Entry& entry = entries_[Add(KindsOf(types_[type].kind))];
  entry.root = types_.RootOf(type);
  if (bounded) {
    entry.bound = types_.MembersOf(type);
    entry.bound_name = type;
  }
  return entry.family;
}

Slot TypeClasses::Find(Slot slot, Slot Entry::*parent) {
  while (entries_[slot].*parent != slot) {
    slot = entries_[slot].*parent = entries_[entries_[slot].*parent].*parent;
  }
  return slot;
}

bool TypeClasses::RequireKinds(Slot slot, Kinds kinds) { return ShareRoot(slot, Add(kinds)); }

bool TypeClasses::RequireRootOf(Slot slot, core::TypeId type) {
  return ShareRoot(slot, Declared(type, false));
}

bool TypeClasses::Narrow(Slot slot, core::TypeId type) { return Unify(slot, Declared(type, true)); }

bool TypeClasses::ShareRoot(Slot a, Slot b) {
  Entry& kept = entries_[Family(a)];
  Entry& joined = entries_[Family(b)];
  if ((kept.kinds & joined.kinds) == 0 || (kept.root && joined.root && kept.root != joined.root)) {
    return false;
  }
  kept.kinds &= joined.kinds;
  if (!kept.root) kept.root = joined.root;
  joined.family = kept.family;
  return true;
}

bool TypeClasses::Unify(Slot a, Slot b) {
  Entry& kept = entries_[Find(a, &Entry::equals)];
  Entry& joined = entries_[Find(b, &Entry::equals)];
  TypeTable::Members bound = kept.bound.empty()     ? joined.bound
                             : joined.bound.empty() ? kept.bound
                                                    : types_.Intersect(kept.bound, joined.bound);
  if ((bound.empty() && !kept.bound.empty()) || !ShareRoot(a, b)) return false;
  if (bound != kept.bound) {
    kept.bound_name = bound == joined.bound ? joined.bound_name : std::nullopt;
    kept.bound = std::move(bound);
  }
  joined.equals = kept.equals;
  return true;
}

core::TypeId TypeClasses::Best(Slot slot) {
  const Entry& entry = entries_[Find(slot, &Entry::equals)];
  if (entry.bound_name) return *entry.bound_name;
  return entry.bound.size() == 1 ? entry.bound[0] : Root(slot).value_or(TypeTable::kNumber);
}

bool TypeClasses::FitsIn(Slot slot, core::TypeId type) {
  return type == TypeTable::kUnknown ||
         types_.IsSubset(entries_[Find(slot, &Entry::equals)].bound, types_.MembersOf(type));
}

std::string TypeClasses::Describe(Slot slot) {
  if (!Root(slot)) return DescribeKinds(KindsAllowed(slot));
  const Entry& entry = entries_[Find(slot, &Entry::equals)];
  if (entry.bound_name || entry.bound.size() < 2)
    return "of type " + Quoted(types_[Best(slot)].name);
  std::string members;
  for (const core::TypeId member : entry.bound) {
    members += (members.empty() ? "" : " | ") + types_[member].name;
  }
  return "of type " + Quoted(members);
}

std::string TypeClasses::DescribeKinds(Kinds kinds) {
  if (kinds == kinds::kNumeric) return "numeric";
  if (kinds == kinds::kInteger) return "an integer";
  if (kinds == kinds::kOrdered) return "numeric or a symbol";
  if (kinds != kinds::kWide) kinds &= ~kinds::kWide;
  constexpr std::array<const char*, 7> kNames = {
      "a number", "an unsigned", "a float", "a symbol", "a record", "a branch", "a wide integer"};
  std::string text;
  for (size_t i = 0; i < kNames.size(); ++i) {
    if ((kinds >> i & 1) != 0) text.append(text.empty() ? "" : " or ").append(kNames[i]);
  }
  return text;
}

}  // namespace cflog::lang
