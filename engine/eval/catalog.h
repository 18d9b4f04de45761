// What one evaluation leaves for the next: tables with their views and statistics, shared joins,
// and plans with what they have learnt of their costs. Nothing in it affects an answer.
#pragma once

#include <list>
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
  // A table to read `rows` from, with the views and statistics of their earlier readers.
  Table& TableOf(const relations::Relation& rows, Workspace::Types types);
  // Drops all but the most recently used of the tables that TableOf had to make.
  void KeepGuests(size_t most);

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
  std::list<Table> guests_;  // The most recently used first.
  SharedJoins shared_joins_;
  std::vector<std::unique_ptr<StratumRunner>> runners_;
};

}  // namespace cflog::engine
