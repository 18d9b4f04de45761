#include "engine/eval/catalog.h"

namespace cflog::engine {

const std::vector<Table*>& Catalog::tables() {
  const std::vector<core::RelationInfo>& relations = workspace_.program().relations;
  for (core::RelationId relation = tables_.size(); relation < relations.size(); ++relation) {
    owned_tables_.push_back(std::make_unique<Table>(workspace_, workspace_.ColumnTypes(relation),
                                                    relations[relation].name));
    tables_.push_back(owned_tables_.back().get());
  }
  return tables_;
}

StratumRunner& Catalog::runner(size_t stratum) {
  runners_.resize(workspace_.program().strata.size());
  if (runners_[stratum] == nullptr) {
    runners_[stratum] = std::make_unique<StratumRunner>(workspace_, shared_joins_, stratum,
                                                        tables(), closure_, [this] { Relieve(); });
  }
  return *runners_[stratum];
}

void Catalog::Retire(size_t stratum) {
  if (stratum < runners_.size()) runners_[stratum].reset();
  shared_joins_.Clear();
}

void Catalog::Relieve() {
  for (Table* table : tables_) table->DropViews();
  workspace_.manager().ReleaseMemory();
}

void Catalog::Clear() {
  runners_.clear();
  shared_joins_.Clear();
  tables_.clear();
  owned_tables_.clear();
}

}  // namespace cflog::engine
