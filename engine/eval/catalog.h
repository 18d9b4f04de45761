// What one evaluation leaves for the next: tables with their views and statistics, shared joins,
// and plans with what they have learnt of their costs. Nothing in it affects an answer.
#pragma once

#include <memory>
#include <vector>

#include "engine/eval/stratum_runner.h"

namespace cflog::engine {

class Catalog {
 public:
  explicit Catalog(Workspace& workspace, Closure closure = Closure::kByUnionFind)
      : workspace_(workspace), closure_(closure), shared_joins_(workspace) {}

  // By RelationId.
  const std::vector<Table*>& tables();
  StratumRunner& runner(size_t stratum);

  // Forgets the plans of a stratum that will not run again.
  void Retire(size_t stratum);
  // Frees the views and all that the kernel can spare.
  void Relieve();
  void Clear();

 private:
  Workspace& workspace_;
  Closure closure_;
  std::vector<std::unique_ptr<Table>> owned_tables_;
  std::vector<Table*> tables_;
  SharedJoins shared_joins_;
  std::vector<std::unique_ptr<StratumRunner>> runners_;
};

}  // namespace cflog::engine
