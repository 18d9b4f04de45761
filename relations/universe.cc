#include "relations/universe.h"

#include <algorithm>

#include "cflobdd/kernel/spine.h"

namespace cflog::relations {
namespace {

using cflobdd::kMaxLeafBits;
using cflobdd::Shape;
using cflobdd::kernel::PerParty;
using cflobdd::kernel::Plan;
using cflobdd::kernel::PlanTable;

// Where one column of a block stands in each party's list, or -1.
using Lane = PerParty<int64_t>;

const Shape* BlockShape(cflobdd::ShapeTable& shapes, size_t lanes, size_t positions) {
  if (lanes * positions <= kMaxLeafBits) return shapes.Leaf(lanes * positions);
  if (positions == 1) return shapes.Pair(shapes.Leaf(1), BlockShape(shapes, lanes - 1, 1));
  const Shape* half = BlockShape(shapes, lanes, positions / 2);
  return shapes.Pair(half, half);
}

// How many of a party's lanes come before place `end` of its list.
size_t LanesBefore(std::span<const Lane> lanes, size_t party, int64_t end = INT64_MAX) {
  return std::count_if(lanes.begin(), lanes.end(),
                       [&](const Lane& lane) { return lane[party] >= 0 && lane[party] < end; });
}

const Plan* LeafPlan(PlanTable& plans, std::span<const Lane> lanes, size_t positions) {
  std::vector<PerParty<int8_t>> variables;
  for (size_t position = 0; position < positions; ++position) {
    for (const Lane& lane : lanes) {
      PerParty<int8_t>& places = variables.emplace_back();
      for (size_t party = 0; party < lane.size(); ++party) {
        places[party] = lane[party] < 0
                            ? PlanTable::kAbsent
                            : static_cast<int8_t>(position * LanesBefore(lanes, party) +
                                                  LanesBefore(lanes, party, lane[party]));
      }
    }
  }
  return plans.Leaf(variables);
}

const Plan* BlockPlan(PlanTable& plans, std::span<const Lane> lanes, size_t positions) {
  if (lanes.size() * positions <= kMaxLeafBits) return LeafPlan(plans, lanes, positions);
  PerParty<bool> flat{};
  for (size_t party = 0; party < flat.size(); ++party) {
    flat[party] = LanesBefore(lanes, party) * positions <= kMaxLeafBits;
  }
  if (positions == 1) {
    return plans.Pair(LeafPlan(plans, lanes.first(1), 1), BlockPlan(plans, lanes.subspan(1), 1),
                      flat);
  }
  const Plan* half = BlockPlan(plans, lanes, positions / 2);
  return plans.Pair(half, half, flat);
}

}  // namespace

std::vector<const Shape*> Universe::Levels(std::span<const Block> blocks) const {
  std::vector<const Shape*> levels;
  for (const auto& [columns, domain] : blocks) {
    if (domain.balanced) {
      levels.push_back(BlockShape(manager_.shapes(), columns.size(), size_t{8} * domain.bytes));
    } else {
      levels.insert(levels.end(), domain.bytes, manager_.shapes().Leaf(8));
    }
  }
  return levels;
}

const Shape* Universe::ShapeOf(std::span<const Block> blocks) const {
  return cflobdd::kernel::ChainOf(manager_.shapes(), Levels(blocks));
}

const Plan* Universe::PlanOf(std::span<const Block> joint, const Parties& parties) const {
  PlanTable& plans = manager_.plans();
  const Plan* plan = nullptr;
  for (auto block = joint.rbegin(); block != joint.rend(); ++block) {
    absl::InlinedVector<Lane, 4> lanes;
    for (const Column column : block->columns) {
      Lane& lane = lanes.emplace_back();
      for (size_t party = 0; party < lane.size(); ++party) {
        const auto found = std::find(parties[party].begin(), parties[party].end(), column);
        lane[party] = found == parties[party].end() ? -1 : found - parties[party].begin();
      }
    }
    if (block->interleaved()) {
      plan = plans.Pair(BlockPlan(plans, lanes, size_t{8} * block->domain.bytes), plan);
      continue;
    }
    const PerParty<bool> present{lanes[0][0] >= 0, lanes[0][1] >= 0, lanes[0][2] >= 0};
    for (const Shape* level : Levels({&*block, 1})) {
      plan = plans.Pair(plans.Uniform(level, present), plan);
    }
  }
  return plan;
}

}  // namespace cflog::relations
