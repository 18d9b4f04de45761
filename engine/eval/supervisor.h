// Watches an evaluation from inside its operations: limits, cancellation, budgets and progress.
#pragma once

#include <chrono>
#include <cstdint>
#include <exception>
#include <functional>
#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "cflobdd/manager.h"
#include "engine/eval/options.h"
#include "engine/values/value_store.h"

namespace cflog::engine {

// Ends an evaluation. Its entry points turn this into their result.
struct EvaluationError : std::exception {
  explicit EvaluationError(absl::Status status) : status(std::move(status)) {}
  absl::Status status;
};

class Supervisor {
 public:
  Supervisor(cflobdd::Manager& manager, const ValueStore& values)
      : manager_(manager), values_(values) {}

  // Applies `options` for as long as it lives.
  class Watch {
   public:
    Watch(Supervisor& supervisor, const EvaluationOptions& options);
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;
    ~Watch();

   private:
    Supervisor& supervisor_;
    size_t earlier_limit_;
  };

  // Marks work whose result is kept, and so says nothing about the cost of the next round.
  class Investment {
   public:
    explicit Investment(Supervisor& supervisor) : supervisor_(supervisor) {
      if (supervisor.investments_++ == 0) supervisor.investing_since_ = supervisor.steps();
    }
    Investment(const Investment&) = delete;
    Investment& operator=(const Investment&) = delete;
    ~Investment() {
      if (--supervisor_.investments_ > 0) return;
      supervisor_.invested_ += supervisor_.steps() - supervisor_.investing_since_;
    }

   private:
    Supervisor& supervisor_;
  };

  const EvaluationOptions& options() const { return *options_; }
  uint64_t steps() const { return manager_.steps(); }
  uint64_t recurring_steps() const {
    return (investments_ > 0 ? investing_since_ : steps()) - invested_;
  }

  // Runs `work`, or abandons it and returns false once `give_up` says so of the steps spent.
  bool Attempt(absl::FunctionRef<bool(double spent)> give_up, absl::FunctionRef<void()> work);
  // Abandons now the attempts that `steps` more would end.
  void Foresee(double steps) const;
  // Throws if the evaluation has to stop.
  void Check();

  // Fills in a report, when one is due.
  void set_reporter(std::function<void(Progress&)> reporter) { reporter_ = std::move(reporter); }

  bool explaining() const { return options_->plan != nullptr; }
  void Explain(std::string_view line) const;

 private:
  struct Budget {
    absl::FunctionRef<bool(double)> give_up;
    uint64_t start;
    const Budget* outer;
  };
  struct OverBudget {
    const Budget* budget;
  };

  cflobdd::Manager& manager_;
  const ValueStore& values_;
  const EvaluationOptions defaults_;
  const EvaluationOptions* options_ = &defaults_;
  const Budget* budget_ = nullptr;
  uint32_t investments_ = 0;  // Under way.
  uint64_t investing_since_ = 0;
  uint64_t invested_ = 0;
  std::function<void(Progress&)> reporter_;
  std::chrono::steady_clock::time_point report_at_;
};

}  // namespace cflog::engine
