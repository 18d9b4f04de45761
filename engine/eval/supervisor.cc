#include "engine/eval/supervisor.h"

#include <algorithm>

#include "absl/cleanup/cleanup.h"

namespace cflog::engine {
namespace {

constexpr std::chrono::milliseconds kReportInterval(200);

}  // namespace

Supervisor::Watch::Watch(Supervisor& supervisor, const EvaluationOptions& options)
    : supervisor_(supervisor), earlier_limit_(supervisor.manager_.memory().limit()) {
  supervisor.manager_.set_monitor([&supervisor] { supervisor.Check(); });
  supervisor.manager_.set_collect_always(options.collect_always);
  supervisor.options_ = &options;
  supervisor.report_at_ = {};
}

Supervisor::Watch::~Watch() {
  supervisor_.options_ = &supervisor_.defaults_;
  supervisor_.reporter_ = nullptr;
  supervisor_.manager_.set_monitor(nullptr);
  supervisor_.manager_.set_collect_always(false);
  supervisor_.manager_.memory().set_limit(earlier_limit_);
}

bool Supervisor::Attempt(absl::FunctionRef<bool(double)> give_up, absl::FunctionRef<void()> work) {
  const Budget budget{give_up, steps(), budget_};
  budget_ = &budget;
  const absl::Cleanup restore = [&] { budget_ = budget.outer; };
  try {
    work();
  } catch (const OverBudget& over) {
    if (over.budget != &budget) throw;
    return false;
  }
  return true;
}

void Supervisor::Foresee(double more) const {
  for (const Budget* budget = budget_; budget != nullptr; budget = budget->outer) {
    if (budget->give_up(static_cast<double>(steps() - budget->start) + more)) {
      throw OverBudget{budget};
    }
  }
}

void Supervisor::Check() {
  const EvaluationOptions& options = *options_;
  if (options.cancelled && options.cancelled()) {
    throw EvaluationError(absl::CancelledError("the run was cancelled"));
  }
  const auto now = std::chrono::steady_clock::now();
  if (options.deadline && now >= *options.deadline) {
    throw EvaluationError(absl::DeadlineExceededError("the time limit was reached"));
  }
  // Symbols and records count against the limit, but are not allocated through the meter.
  const size_t value_bytes = values_.memory_bytes();
  if (value_bytes > options.memory_limit) throw cflobdd::MemoryLimitExceeded();
  manager_.memory().set_limit(options.memory_limit - value_bytes);

  if (options.progress && reporter_ && now >= report_at_) {
    report_at_ = now + kReportInterval;
    Progress progress;
    progress.memory_bytes = manager_.memory().used() + value_bytes;
    reporter_(progress);
    options.progress(progress);
  }
  Foresee(0);
}

void Supervisor::Explain(std::string_view line) const {
  if (explaining()) options_->plan->append(line).push_back('\n');
}

}  // namespace cflog::engine
