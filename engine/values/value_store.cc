#include "engine/values/value_store.h"

#include <string>
#include <variant>

namespace cflog::engine {

core::Word ValueStore::Intern(const core::Constant& constant) {
  if (const auto* text = std::get_if<std::string>(&constant)) return InternSymbol(*text);
  if (const auto* limbs = std::get_if<core::Limbs>(&constant)) return InternWide(*limbs);
  return std::get<core::Word>(constant);
}

std::optional<core::Word> ValueStore::FindRecord(Words fields) const {
  const std::optional<Interner::Id> id = records_.Find(Bytes(fields));
  if (!id) return std::nullopt;
  return core::Word{*id} + 1;
}

std::optional<core::Word> ValueStore::FindWide(Words limbs) const {
  return wides_.Find(Bytes(Trimmed(limbs)));
}

std::optional<core::Word> ValueStore::Find(const core::Constant& constant) const {
  if (const auto* text = std::get_if<std::string>(&constant)) return FindSymbol(*text);
  if (const auto* limbs = std::get_if<core::Limbs>(&constant)) return FindWide(*limbs);
  return std::get<core::Word>(constant);
}

size_t ValueStore::memory_bytes() const {
  return symbols_.memory_bytes() + records_.memory_bytes() + wides_.memory_bytes();
}

ValueStore::Words ValueStore::Trimmed(Words limbs) {
  while (!limbs.empty() && limbs.back() == 0) limbs = limbs.first(limbs.size() - 1);
  return limbs;
}

}  // namespace cflog::engine
