// The joint shape of a join, `exists X. f and g`.
//
// A plan is a shape over the variables of f, g and the result together, and says which of them
// each belongs to. Erasing the others' variables gives the shape of each. An operand may have one
// leaf where the plan has a pair; the join then splits that leaf, or flattens the result.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <vector>

#include "cflobdd/hash_table.h"
#include "cflobdd/shape.h"

namespace cflobdd::kernel {

enum Party : uint8_t { kF, kG, kResult };

template <typename T>
using PerParty = std::array<T, 3>;

struct Plan {
  const Plan* left = nullptr;
  const Plan* right = nullptr;
  PerParty<const Shape*> shapes{};  // Null for a party with no variables here.
  // The party has every variable here, in the plan's order and shape.
  PerParty<bool> whole{};
  // Pairs only: the party has one leaf where the plan has two halves.
  PerParty<bool> flat{};
  // Leaves only: each party's value for each joint value.
  uint32_t bits = 0;
  PerParty<std::vector<uint8_t>> values;
  uint32_t tag = 0;  // This and the next cache tag are the plan's own.

  bool is_leaf() const { return left == nullptr; }
  bool has(Party party) const { return shapes[party] != nullptr; }
  // Every party has all of the variables or none.
  bool uniform() const {
    return whole[kF] == has(kF) && whole[kG] == has(kG) && whole[kResult] == has(kResult);
  }
};

class PlanTable {
 public:
  static constexpr int8_t kAbsent = -1;

  explicit PlanTable(ShapeTable& shapes) : shapes_(shapes) {}

  // For each variable, its position in each party's leaf, counted from the first, or kAbsent.
  const Plan* Leaf(std::span<const PerParty<int8_t>> variables);
  // A null half stands for no variables.
  const Plan* Pair(const Plan* left, const Plan* right, PerParty<bool> flat = {});
  // All of `shape` belongs to each of the chosen parties.
  const Plan* Uniform(const Shape* shape, PerParty<bool> parties);

 private:
  const Plan* Add(Plan plan);

  ShapeTable& shapes_;
  std::deque<Plan> plans_;
  HashMap<std::string, const Plan*> leaves_;
  HashMap<std::tuple<const Plan*, const Plan*, PerParty<bool>>, const Plan*> pairs_;
  HashMap<std::pair<const Shape*, PerParty<bool>>, const Plan*> uniform_;
};

}  // namespace cflobdd::kernel
