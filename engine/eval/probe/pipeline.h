// Evaluates a body one row at a time, as nested loops.
//
// A functor's failure counts only if all the goals that do not need its result can hold, so that
// a guard protects it wherever the guard was scheduled. Those goals get a pipeline of their own
// when a failure first happens.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "engine/eval/probe/scan.h"
#include "engine/eval/probe/step.h"

namespace cflog::engine {

class Pipeline {
 public:
  // `sink` sees each value of `outputs` that satisfies `goals` at least once.
  Pipeline(Frame& frame, std::span<const Goal> goals, const Bound& given,
           std::span<const Variable> outputs, std::unique_ptr<Step> sink, FailureHandler on_failure,
           bool runs_once = false);
  ~Pipeline();

  // Promises that only the least or the greatest `target` matters, so that scans can stop early.
  // The sink counts its calls in `successes`.
  void SeekExtreme(Variable target, bool is_signed, bool greatest, const uint64_t& successes);

  const std::vector<Goal>& goals() const { return goals_; }

  // As for a Step.
  bool Prepare();
  double ViewCost();
  bool Run() { return steps_.front()->Run(); }

  // How far the outermost loop has come since Prepare.
  double FractionDone() const { return outermost_ == nullptr ? 0.5 : outermost_->FractionDone(); }

 private:
  class FailureCheck;

  std::unique_ptr<Step> MakeStep(size_t index, const Bound& bound,
                                 std::span<const Variable> outputs, bool runs_once);
  bool CanStopAtFirstMatch(size_t index, const Bound& bound,
                           std::span<const Variable> outputs) const;

  Frame& frame_;
  std::vector<Goal> goals_;
  FailureHandler on_failure_;
  std::vector<std::unique_ptr<Step>> steps_;
  std::vector<std::unique_ptr<FailureCheck>> failure_checks_;
  struct Binder {
    Scan* scan = nullptr;
    relations::Column column = 0;
  };
  std::vector<Binder> binders_;  // Of each variable that an atom binds.
  const Scan* outermost_ = nullptr;
  const Scan* delta_scan_ = nullptr;
};

}  // namespace cflog::engine
