// Turns layouts into the kernel's shapes and plans.
//
// An interleaved block is a balanced tree over bit positions, whose leaves hold as many whole
// positions as fit in eight bits. One position of more than eight columns is a chain of leaves.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "cflobdd/manager.h"
#include "relations/layout.h"

namespace cflog::relations {

class Universe {
 public:
  explicit Universe(cflobdd::Manager& manager) : manager_(manager) {}

  cflobdd::Manager& manager() const { return manager_; }

  // A chained block has a level for each byte, and a balanced block is one level.
  std::vector<const cflobdd::Shape*> Levels(std::span<const Block> blocks) const;
  const cflobdd::Shape* ShapeOf(std::span<const Block> blocks) const;
  const cflobdd::Shape* ShapeOf(const Layout& layout) const { return ShapeOf(layout.blocks); }

  // Each party lists its columns. In a block of up to eight, they may come in any order.
  using Parties = cflobdd::kernel::PerParty<std::span<const Column>>;
  // Null when there are no blocks.
  const cflobdd::kernel::Plan* PlanOf(std::span<const Block> joint, const Parties& parties) const;

 private:
  cflobdd::Manager& manager_;
};

}  // namespace cflog::relations
