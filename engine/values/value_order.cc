#include <algorithm>

#include "engine/values/compound.h"
#include "engine/values/value_text.h"
#include "engine/values/wide.h"
#include "engine/values/words.h"

namespace cflog::engine {

// Equal values have equal words, so the first field whose words differ decides alone.
std::strong_ordering CompareValues(const core::Program& program, const ValueStore& values,
                                   core::TypeId type, core::Word left, core::Word right) {
  CompoundPath left_path(program, values);
  CompoundPath right_path(program, values);
  while (left != right && IsCompound(program.types[type].kind)) {
    const bool has_left = left_path.Enter(type, left);
    const bool has_right = right_path.Enter(type, right);
    if (!has_left && !has_right) return left <=> right;
    if (!has_left || !has_right) return has_left <=> has_right;
    const Compound& a = left_path.innermost().compound;
    const Compound& b = right_path.innermost().compound;
    if (a.branch != b.branch) return a.branch->name <=> b.branch->name;
    const auto [x, y] = std::mismatch(a.words.begin(), a.words.end(), b.words.begin());
    type = a.fields[x - a.words.begin()].type;
    left = *x;
    right = *y;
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
