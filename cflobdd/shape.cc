#include "cflobdd/shape.h"

#include <stdexcept>

namespace cflobdd {

ShapeTable::ShapeTable() {
  for (uint32_t bits = 0; bits <= kMaxLeafBits; ++bits)
    shapes_.push_back({.bits = bits, .id = bits});
}

const Shape* ShapeTable::Pair(const Shape* left, const Shape* right) {
  const std::pair key(left->id, right->id);
  if (auto known = pairs_.find(key); known != pairs_.end()) return known->second;
  if (left->bits > UINT64_MAX - right->bits) {
    throw std::invalid_argument("a shape has fewer than 2^64 variables");
  }
  shapes_.push_back({.left = left,
                     .right = right,
                     .bits = left->bits + right->bits,
                     .leaves = left->leaves + right->leaves,
                     .id = static_cast<uint32_t>(shapes_.size())});
  return pairs_.emplace(key, &shapes_.back()).first->second;
}

const Shape* ShapeTable::Balanced(uint32_t levels, uint32_t leaf_bits) {
  const Shape* shape = Leaf(leaf_bits);
  for (uint32_t level = 0; level < levels; ++level) shape = Pair(shape, shape);
  return shape;
}

}  // namespace cflobdd
