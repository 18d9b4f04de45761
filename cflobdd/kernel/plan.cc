#include "cflobdd/kernel/plan.h"

#include <algorithm>

#include "cflobdd/kernel/caches.h"

namespace cflobdd::kernel {

const Plan* PlanTable::Add(Plan plan) {
  plan.tag = kFirstPlanTag + 2 * plans_.size();
  return &plans_.emplace_back(std::move(plan));
}

const Plan* PlanTable::Leaf(std::span<const PerParty<int8_t>> variables) {
  std::string key(reinterpret_cast<const char*>(variables.data()), variables.size_bytes());
  if (auto known = leaves_.find(key); known != leaves_.end()) return known->second;
  Plan plan;
  plan.bits = variables.size();
  for (const Party party : {kF, kG, kResult}) {
    const auto bits = std::count_if(variables.begin(), variables.end(),
                                    [&](const auto& places) { return places[party] != kAbsent; });
    if (bits > 0) plan.shapes[party] = shapes_.Leaf(bits);
    plan.whole[party] = true;
    for (uint32_t joint = 0; joint < 1U << plan.bits; ++joint) {
      uint32_t value = 0;
      for (uint32_t i = 0; i < plan.bits; ++i) {
        if (variables[i][party] == kAbsent) continue;
        value |= ((joint >> (plan.bits - 1 - i)) & 1) << (bits - 1 - variables[i][party]);
      }
      plan.values[party].push_back(value);
      plan.whole[party] = plan.whole[party] && value == joint;
    }
  }
  return leaves_.emplace(key, Add(std::move(plan))).first->second;
}

const Plan* PlanTable::Pair(const Plan* left, const Plan* right, PerParty<bool> flat) {
  if (left == nullptr || right == nullptr) return left == nullptr ? right : left;
  const std::tuple key(left, right, flat);
  if (auto known = pairs_.find(key); known != pairs_.end()) return known->second;
  Plan plan;
  plan.left = left;
  plan.right = right;
  for (const Party party : {kF, kG, kResult}) {
    const Shape* first = left->shapes[party];
    const Shape* second = right->shapes[party];
    if (first == nullptr || second == nullptr) {
      plan.shapes[party] = first == nullptr ? second : first;
      continue;
    }
    plan.flat[party] = flat[party];
    plan.shapes[party] =
        flat[party] ? shapes_.Leaf(first->bits + second->bits) : shapes_.Pair(first, second);
    plan.whole[party] = left->whole[party] && right->whole[party] && !flat[party];
  }
  return pairs_.emplace(key, Add(std::move(plan))).first->second;
}

const Plan* PlanTable::Uniform(const Shape* shape, PerParty<bool> parties) {
  const std::pair key(shape, parties);
  if (auto known = uniform_.find(key); known != uniform_.end()) return known->second;
  const Plan* plan = nullptr;
  if (shape->is_leaf()) {
    std::vector<PerParty<int8_t>> variables(shape->bits);
    for (size_t i = 0; i < variables.size(); ++i) {
      for (const Party party : {kF, kG, kResult}) {
        variables[i][party] = parties[party] ? static_cast<int8_t>(i) : kAbsent;
      }
    }
    plan = Leaf(variables);
  } else {
    plan = Pair(Uniform(shape->left, parties), Uniform(shape->right, parties));
  }
  return uniform_.emplace(key, plan).first->second;
}

}  // namespace cflobdd::kernel
