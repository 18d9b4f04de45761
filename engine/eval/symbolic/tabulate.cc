#include "engine/eval/symbolic/tabulate.h"

#include "engine/eval/probe/step.h"
#include "relations/rows.h"

namespace cflog::engine {
namespace {

using relations::Relation;

// Collects the values that a frame takes in some variables.
class Collector {
 public:
  Collector(Frame& frame, Variables variables)
      : variables_(std::move(variables)),
        gather_(frame, variables_),
        table_(frame.workspace(), frame.query().TypesOf(variables_)) {}

  bool Add() {
    table_.Insert(gather_());
    return true;
  }

  Relation Finish() {
    table_.Commit();
    return table_.All().Renamed([this](relations::Column column) { return variables_[column]; });
  }

 private:
  Variables variables_;
  Gatherer gather_;
  Table table_;
};

}  // namespace

Outcome Tabulate(const Scope& scope, const Goal& goal, const Relation& rows,
                 const Relation& arguments) {
  ForeseeEnumeration(scope.workspace, arguments.Measure().rows);
  const Variables given = arguments.layout().columns();
  const Bound bound(scope.query, given);
  Variables all = given;
  for (const Variable variable : goal.variables()) {
    const bool matters = relations::Has(scope.keep, variable) || rows.layout().Has(variable);
    if (matters && !bound(variable)) all.push_back(variable);
  }

  Frame frame(scope.workspace, scope.query);
  Collector results(frame, all);
  std::optional<Collector> failures;
  absl::Status cause;
  const auto step = MakeValueStep(frame, goal, bound, [&](const absl::Status& failure) {
    cause.Update(failure);
    if (!failures) failures.emplace(frame, given);
    return failures->Add();
  });
  const auto sink = MakeSink([&results] { return results.Add(); });
  step->set_next(sink.get());

  relations::RowFormat format;
  for (const Variable variable : given) format.Add(frame.field(variable));
  const std::vector<uint32_t> cells = frame.CellsOf(given);
  ForEachRow(arguments, format, [&](const Word* row) {
    for (const uint32_t cell : cells) frame.cells()[cell] = row[cell];
    return step->Run();
  });

  Outcome outcome{scope.Join(rows, results.Finish(), scope.keep), std::nullopt};
  if (failures) outcome.failure = {failures->Finish(), cause};
  return outcome;
}

}  // namespace cflog::engine
