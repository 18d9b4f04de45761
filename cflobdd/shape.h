// How a grouping divides its variables between its A-connection and its B-connections.
//
// The paper always halves them. Any fixed division keeps diagrams canonical, so here it is a
// parameter, and the lowest levels are flattened into leaves of up to eight variables.
#pragma once

#include <cstdint>
#include <deque>
#include <utility>

#include "cflobdd/hash_table.h"

namespace cflobdd {

inline constexpr uint32_t kMaxLeafBits = 8;

// Interned: equal shapes of one manager have equal addresses.
struct Shape {
  const Shape* left = nullptr;
  const Shape* right = nullptr;
  uint64_t bits = 0;
  uint64_t leaves = 1;
  uint32_t id = 0;

  bool is_leaf() const { return left == nullptr; }
};

class ShapeTable {
 public:
  ShapeTable();

  // Of 0 to kMaxLeafBits variables; the first is the most significant bit of the leaf's value.
  const Shape* Leaf(uint32_t bits) const { return &shapes_.at(bits); }
  const Shape* Pair(const Shape* left, const Shape* right);
  // 2^levels equal leaves. With one-bit leaves this is the paper's level-`levels` grouping.
  const Shape* Balanced(uint32_t levels, uint32_t leaf_bits = 1);

 private:
  std::deque<Shape> shapes_;
  HashMap<std::pair<uint32_t, uint32_t>, const Shape*> pairs_;
};

}  // namespace cflobdd
