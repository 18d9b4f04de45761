#include "engine/eval/catalog.h"

#include <algorithm>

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

Table& Catalog::TableOf(const relations::Relation& rows, Workspace::Types types) {
  const RowCodec codec(workspace_.program(), workspace_.values(), types);
  const auto holds_rows = [&](Table& table) {
    return table.diagram().SameAs(rows) && table.codec().Matches(codec);
  };
  for (Table* table : tables()) {
    if (holds_rows(*table)) return *table;
  }
  std::list<Table> guest;
  if (const auto known = std::ranges::find_if(guests_, holds_rows); known != guests_.end()) {
    guest.splice(guest.end(), guests_, known);
  } else {
    guest.emplace_back(workspace_, types).Reset(rows);
  }
  guests_.splice(guests_.begin(), guest);
  return guests_.front();
}

void Catalog::KeepGuests(size_t most) {
  while (guests_.size() > most) guests_.pop_back();
}

void Catalog::Retire(size_t stratum) {
  if (stratum < runners_.size()) runners_[stratum].reset();
  shared_joins_.Clear();
}

void Catalog::Relieve() {
  for (Table* table : tables_) table->DropViews();
  for (Table& guest : guests_) guest.DropViews();
  workspace_.manager().ReleaseMemory();
}

void Catalog::Clear() {
  runners_.clear();
  shared_joins_.Clear();
  tables_.clear();
  owned_tables_.clear();
}

}  // namespace cflog::engine
