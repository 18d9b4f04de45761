// Converts between a value for each variable and a value for each leaf.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <vector>

#include "cflobdd/shape.h"

namespace cflobdd::kernel {

template <typename Visit>
void ForEachLeaf(const Shape& shape, Visit&& visit) {
  if (shape.is_leaf()) return visit(static_cast<uint32_t>(shape.bits));
  ForEachLeaf(*shape.left, visit);
  ForEachLeaf(*shape.right, visit);
}

inline std::vector<uint8_t> ToDigits(const Shape& shape, const std::vector<bool>& assignment) {
  if (assignment.size() != shape.bits) {
    throw std::invalid_argument("an assignment needs one value for each variable");
  }
  std::vector<uint8_t> digits;
  auto next = assignment.begin();
  ForEachLeaf(shape, [&](uint32_t bits) {
    uint32_t digit = 0;
    for (; bits > 0; --bits) digit = digit << 1 | (*next++ ? 1 : 0);
    digits.push_back(digit);
  });
  return digits;
}

inline std::vector<bool> FromDigits(const Shape& shape, const uint8_t* digits) {
  std::vector<bool> assignment;
  ForEachLeaf(shape, [&](uint32_t bits) {
    while (bits-- > 0) assignment.push_back(((*digits >> bits) & 1) != 0);
    ++digits;
  });
  return assignment;
}

}  // namespace cflobdd::kernel
