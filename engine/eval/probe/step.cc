#include "engine/eval/probe/step.h"

#include <algorithm>

#include "engine/eval/plan/schedule.h"

namespace cflog::engine {
namespace {

using core::Comparator;

class ValueStep : public Step {
 public:
  ValueStep(Frame& frame, const Goal& goal, const Bound& bound, FailureHandler on_failure)
      : frame_(frame),
        functors_(frame.workspace().functors()),
        manager_(frame.workspace().manager()),
        goal_(goal),
        on_failure_(std::move(on_failure)) {
    for (const Variable variable : goal.arguments) argument_bound_.push_back(bound(variable));
    for (const Variable variable : goal.results) result_bound_.push_back(bound(variable));
  }

 protected:
  std::span<const Word> Load(const Variables& variables) {
    manager_.Step(1);
    values_.resize(variables.size());
    for (size_t i = 0; i < variables.size(); ++i) values_[i] = frame_.Get(variables[i]);
    return values_;
  }

  bool Unify(Variable variable, bool is_bound, Word value) {
    if (is_bound) return frame_.Get(variable) == value;
    frame_.Set(variable, value);
    return true;
  }

  bool Yield(Word result) { return !Unify(goal_.results[0], result_bound_[0], result) || Next(); }
  bool Fail() { return on_failure_(LatestFailure(functors_)); }

  Frame& frame_;
  Functors& functors_;
  cflobdd::Manager& manager_;
  const Goal goal_;
  absl::InlinedVector<bool, 8> argument_bound_;
  absl::InlinedVector<bool, 8> result_bound_;

 private:
  FailureHandler on_failure_;
  std::vector<Word> values_;
};

class SameStep final : public ValueStep {
 public:
  using ValueStep::ValueStep;

  bool Run() override {
    const size_t known = argument_bound_[0] ? 0 : 1;
    const Word value = frame_.Get(goal_.arguments[known]);
    return !Unify(goal_.arguments[1 - known], argument_bound_[1 - known], value) || Next();
  }
};

class ComparisonStep final : public ValueStep {
 public:
  using ValueStep::ValueStep;

  bool Run() override {
    const std::span<const Word> sides = Load(goal_.arguments);
    const std::optional<bool> holds =
        functors_.Holds(goal_.comparator, goal_.type, sides[0], sides[1]);
    if (!holds) return Fail();
    return !*holds || Next();
  }
};

class ComputeStep final : public ValueStep {
 public:
  using ValueStep::ValueStep;

  bool Run() override {
    Word result = 0;
    return functors_.Apply(goal_.operation, Load(goal_.arguments), &result) ? Yield(result)
                                                                            : Fail();
  }
};

class RecordStep final : public ValueStep {
 public:
  using ValueStep::ValueStep;

  bool Run() override {
    ValueStore& values = frame_.workspace().values();
    manager_.Step(3);
    if (argument_bound_[0]) return Unpack(values);
    const std::span<const Word> fields = Load(goal_.results);
    const std::optional<Word> record =
        goal_.record_exists ? values.FindRecord(fields) : values.InternRecord(fields);
    if (!record) return true;
    frame_.Set(goal_.arguments[0], *record);
    return Next();
  }

 private:
  bool Unpack(const ValueStore& values) {
    const Word record = frame_.Get(goal_.arguments[0]);
    const std::span<const Word> fields = values.record(record);
    if (!values.IsRecord(record) || fields.size() != goal_.results.size()) return true;
    for (size_t i = 0; i < fields.size(); ++i) {
      if (!Unify(goal_.results[i], result_bound_[i], fields[i])) return true;
    }
    return Next();
  }
};

class RangeStep final : public ValueStep {
 public:
  using ValueStep::ValueStep;

  bool Run() override {
    const std::span<const Word> limits = Load(goal_.arguments);
    if (result_bound_[0]) return !Includes(limits, frame_.Get(goal_.results[0])) || Next();
    return functors_.ForEachInRange(goal_.type, limits, [this](Word value) {
      manager_.Step(1);
      return Yield(value);
    });
  }

 private:
  bool Includes(std::span<const Word> limits, Word value) {
    const auto less = [this](Word left, Word right) {
      return functors_.Holds(Comparator::kLess, goal_.type, left, right).value_or(false);
    };
    if (value != limits[0] && !(less(limits[0], value) && less(value, limits[1])) &&
        !(less(limits[1], value) && less(value, limits[0]))) {
      return false;
    }
    if (limits.size() == 2 && IsInteger(frame_.workspace().program().types[goal_.type])) {
      return limits[0] != limits[1];
    }
    return !functors_.ForEachInRange(goal_.type, limits, [&](Word member) {
      manager_.Step(1);
      return member != value;
    });
  }
};

}  // namespace

Frame::Frame(Workspace& workspace, const Query& query)
    : workspace_(workspace),
      query_(query),
      codec_(workspace.program(), workspace.values(), query.Types()),
      cells_(codec_.cells()) {
  for (Variable variable = 0; variable < query.variables.size(); ++variable) {
    if (const auto& constant = query.variables[variable].constant) Set(variable, *constant);
  }
}

std::vector<uint32_t> Frame::CellsOf(std::span<const Variable> variables) const {
  std::vector<uint32_t> cells;
  for (const Variable variable : variables) {
    const relations::Field& place = field(variable);
    for (uint32_t word = 0; word < place.words; ++word) cells.push_back(place.offset + word);
  }
  return cells;
}

absl::Status LatestFailure(const Functors& functors) {
  return {functors.failure_code(), functors.failure()};
}

std::unique_ptr<Step> MakeValueStep(Frame& frame, const Goal& goal, const Bound& bound,
                                    FailureHandler on_failure) {
  const auto make = [&]<typename Made>() -> std::unique_ptr<Step> {
    return std::make_unique<Made>(frame, goal, bound, std::move(on_failure));
  };
  switch (goal.kind) {
    case Goal::Kind::kCompute:
      return make.operator()<ComputeStep>();
    case Goal::Kind::kRecord:
      return make.operator()<RecordStep>();
    case Goal::Kind::kRange:
      return make.operator()<RangeStep>();
    default:
      const bool compares = goal.kind == Goal::Kind::kComparison && bound.All(goal.arguments);
      return compares ? make.operator()<ComparisonStep>() : make.operator()<SameStep>();
  }
}

}  // namespace cflog::engine
