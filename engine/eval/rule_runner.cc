#include "engine/eval/rule_runner.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "engine/eval/plan/schedule.h"
#include "engine/eval/probe/pipeline.h"
#include "engine/eval/race.h"
#include "engine/eval/symbolic/join_plan.h"

namespace cflog::engine {

using relations::Relation;

// The sizes for which a plan was made.
class PlannedSizes {
 public:
  void Note(std::span<const Goal> goals) {
    sizes_.clear();
    for (const Goal& goal : goals) {
      if (goal.table != nullptr) sizes_.emplace_back(goal.table, Size(*goal.table));
    }
  }

  bool AreStale() const {
    return std::any_of(sizes_.begin(), sizes_.end(), [](const auto& entry) {
      const double size = Size(*entry.first);
      return size > kFactor * entry.second || kFactor * size < entry.second;
    });
  }

 private:
  static constexpr double kFactor = 4;
  static double Size(Table& table) { return table.rows() + 8; }

  std::vector<std::pair<Table*, double>> sizes_;
};

absl::Status BlameRule(const core::Rule& rule, absl::StatusCode code, std::string_view message) {
  const core::Location& place = rule.location;
  return {code, absl::StrCat(place.file, ":", place.line, ":", place.column, ": ",
                             std::string(message), "\n  in the rule ", rule.text)};
}

class RuleRunner::Version final : public Contestants {
 public:
  Version(RuleRunner& runner, std::optional<size_t> delta_goal)
      : runner_(runner),
        workspace_(runner.workspace_),
        goals_(runner.query_.goals),
        race_(workspace_.supervisor(), goals_.size()) {
    if (!delta_goal) return;
    goals_[*delta_goal].reads_delta = true;
    delta_ = goals_[*delta_goal].table;
  }

  // Shared joins are checked against their operands when a plan is made.
  void ForgetJoinPlan() { join_plan_.reset(); }

  Strategy Run() {
    if (!runner_.counts_matches_) return race_.Run(Input(), *this);
    Probe();
    return Strategy::kProbing;
  }

  double ProbingSetUp() override { return CurrentPipeline().ViewCost(); }
  double FractionProbed() const override { return pipeline_->FractionDone(); }

  void Probe() override {
    Pipeline& pipeline = CurrentPipeline();
    const uint64_t collections = workspace_.manager().collections();
    pipeline.Prepare();
    const cflobdd::Manager::Pin pin(workspace_.manager());
    if (workspace_.manager().collections() != collections) pipeline.Prepare();
    pipeline.Run();
  }

  double Join(double credit) override {
    if (!join_plan_ || join_sizes_.AreStale()) PlanJoins(credit);
    const Outcome outcome = join_plan_->Run(Relation::Unit(workspace_.universe()));
    if (outcome.failure) throw EvaluationError(outcome.failure->cause);
    const Variables& head = runner_.query_.head;
    runner_.head_.Add(outcome.rows.Renamed([&head](Variable variable) {
      return std::find(head.begin(), head.end(), variable) - head.begin();
    }));
    if (RuleProfile* profile = runner_.profile_) {
      profile->rows += outcome.rows.Measure().rows;
      profile->diagram_bytes =
          std::max(profile->diagram_bytes, outcome.rows.diagram().Size().bytes);
    }
    return outcome.rows.empty() ? 0 : static_cast<double>(runner_.head_.steps_per_addition());
  }

 private:
  // Without a delta, probing follows its outermost loop, and joins their largest operand.
  relations::Extent Input() {
    if (delta_ != nullptr) return delta_->DeltaExtent();
    relations::Extent extent;
    if (workspace_.supervisor().options().strategy == Strategy::kSymbolic) return extent;
    ForEachGoal(CurrentPipeline().goals(), [&](const Goal& goal) {
      if (goal.kind != Goal::Kind::kAtom) return;
      const double rows = goal.table->rows();
      if (extent.rows == 0) extent.rows = rows;
      extent.vertices = std::max(extent.vertices, rows / goal.table->rows_per_vertex());
    });
    return extent;
  }

  Pipeline& CurrentPipeline() {
    if (pipeline_ && !probing_sizes_.AreStale()) return *pipeline_;
    const Query& query = runner_.query_;
    if (!frame_) frame_.emplace(workspace_, query);
    auto sink = MakeSink([this, head = Gatherer(*frame_, query.head)]() mutable {
      workspace_.manager().Step(3);
      runner_.head_.Insert(head());
      if (runner_.profile_ != nullptr) ++runner_.profile_->rows;
      return true;
    });
    const std::vector<Goal> goals = SplitDelta(runner_.query_, goals_);
    pipeline_.emplace(
        *frame_, goals, Bound(query), query.head, std::move(sink),
        [](const absl::Status& cause) -> bool { throw EvaluationError(cause); },
        /*runs_once=*/true);
    probing_sizes_.Note(goals_);
    if (workspace_.supervisor().explaining()) {
      Explain(explained_probing_,
              "probing: " + absl::StrJoin(pipeline_->goals(), ", ",
                                          [&query](std::string* out, const Goal& goal) {
                                            out->append(query.Describe(goal));
                                          }));
    }
    return *pipeline_;
  }

  void PlanJoins(double credit) {
    const Query& query = runner_.query_;
    const Table& head = runner_.head_;
    JoinPlan::Request request;
    request.outputs =
        head.layout().Renamed([&](auto column) { return query.head[column]; }).columns();
    request.outputs_are_ordered = head.has_order();
    request.repeats = runner_.is_recursive_;
    const std::vector<Goal> goals =
        request.repeats ? runner_.shared_joins_.Hoist(query, goals_, request.outputs, credit)
                        : goals_;
    join_plan_.emplace(workspace_, query, goals, std::move(request));
    join_sizes_.Note(goals_);
    if (workspace_.supervisor().explaining()) {
      Explain(explained_joins_, "symbolic: " + join_plan_->ToString());
    }
  }

  void Explain(std::string& last, std::string plan) const {
    if (plan == last) return;
    workspace_.supervisor().Explain(absl::StrCat(runner_.rule_.text, "\n  ", plan));
    last = std::move(plan);
  }

  RuleRunner& runner_;
  Workspace& workspace_;
  std::vector<Goal> goals_;
  Table* delta_ = nullptr;
  Race race_;
  std::optional<Frame> frame_;
  std::optional<Pipeline> pipeline_;
  PlannedSizes probing_sizes_;
  std::optional<JoinPlan> join_plan_;
  PlannedSizes join_sizes_;
  std::string explained_probing_;
  std::string explained_joins_;
};

RuleRunner::RuleRunner(Workspace& workspace, SharedJoins& shared_joins, const core::Rule& rule,
                       Table& head, absl::FunctionRef<Source(const core::Atom&)> source_of)
    : workspace_(workspace), shared_joins_(shared_joins), rule_(rule), head_(head) {
  std::vector<const Table*> recursive;
  query_ = MakeQuery(workspace, rule, head, [&](const core::Atom& atom) {
    const Source source = source_of(atom);
    if (source.is_recursive) recursive.push_back(source.table);
    return source.table;
  });
  for (size_t index = 0; index < query_.goals.size(); ++index) {
    Goal& goal = query_.goals[index];
    if (goal.kind != Goal::Kind::kAtom) continue;
    atoms_.push_back(index);
    goal.is_recursive = std::count(recursive.begin(), recursive.end(), goal.table) > 0;
    is_recursive_ = is_recursive_ || goal.is_recursive;
  }
  ForEachGoal(query_.goals, [this](const Goal& goal) {
    counts_matches_ = counts_matches_ || (goal.kind == Goal::Kind::kCompute &&
                                          goal.operation.functor == core::Functor::kAutoIncrement);
  });
  versions_.resize(query_.goals.size() + 1);
}

RuleRunner::~RuleRunner() = default;

void RuleRunner::Begin(RuleProfile* profile) {
  profile_ = profile;
  for (const std::unique_ptr<Version>& version : versions_) {
    if (version != nullptr) version->ForgetJoinPlan();
  }
}

void RuleRunner::Run(std::optional<size_t> delta_goal) {
  for (const size_t atom : atoms_) {
    if (query_.goals[atom].table->empty()) return;
  }
  std::unique_ptr<Version>& version = versions_[delta_goal.value_or(query_.goals.size())];
  if (version == nullptr) version = std::make_unique<Version>(*this, delta_goal);
  if (profile_ == nullptr) {
    version->Run();
    return;
  }
  const Stopwatch stopwatch(profile_->seconds);
  ++(version->Run() == Strategy::kProbing ? profile_->probing_rounds : profile_->symbolic_rounds);
}

}  // namespace cflog::engine
