#include <algorithm>
#include <utility>

#include "engine/values/compound.h"
#include "engine/values/value_text.h"
#include "engine/values/wide.h"
#include "engine/values/words.h"

namespace cflog::engine {

// Equal values have equal words, so the first field whose words differ decides alone.
std::strong_ordering CompareValues(const core::Program& program, const ValueStore& values,
                                   core::TypeId type, core::Word left, core::Word right) {
  core::Word above_left = UINT64_MAX;
  core::Word above_right = UINT64_MAX;
  while (left != right && IsCompound(program.types[type].kind)) {
    const std::optional<Compound> a = OpenCompound(values, program.types[type], left, above_left);
    const std::optional<Compound> b = OpenCompound(values, program.types[type], right, above_right);
    if (!a && !b) return left <=> right;
    if (!a || !b) return a.has_value() <=> b.has_value();
    if (a->branch != b->branch) return a->branch->name <=> b->branch->name;
    const auto [x, y] = std::mismatch(a->words.begin(), a->words.end(), b->words.begin());
    type = a->fields[x - a->words.begin()].type;
    above_left = std::exchange(left, *x);
    above_right = std::exchange(right, *y);
  }
  if (left == right) return std::strong_ordering::equal;

  const core::Kind kind = program.types[type].kind;
  if (kind != core::Kind::kSymbol && kind != core::Kind::kWide) {
    return OrderKey(kind, left, program.word_bits) <=> OrderKey(kind, right, program.word_bits);
  }
  const std::strong_ordering order = kind == core::Kind::kSymbol
                                         ? values.symbol(left) <=> values.symbol(right)
                                         : wide::Compare(values.wide(left), values.wide(right));
  return std::is_neq(order) ? order : left <=> right;  // Words that identify nothing read alike.
}

}  // namespace cflog::engine
