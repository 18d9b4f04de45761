// The parts of a nested loop over rows. Each step binds or tests some variables of a frame, and
// runs the next step for each way in which it succeeds.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "absl/status/status.h"
#include "engine/eval/plan/query.h"
#include "engine/eval/tables/row_codec.h"

namespace cflog::engine {

// A value for each variable of a query, as one row.
class Frame {
 public:
  Frame(Workspace& workspace, const Query& query);

  Workspace& workspace() const { return workspace_; }
  const Query& query() const { return query_; }
  Word* cells() { return cells_.data(); }
  const relations::Field& field(Variable variable) const { return codec_.field(variable); }
  // Where each cell of `variables` lies.
  std::vector<uint32_t> CellsOf(std::span<const Variable> variables) const;

  Word Get(Variable variable) const { return codec_.Get(cells_.data(), variable); }
  void Set(Variable variable, Word value) { codec_.Set(cells_.data(), variable, value); }

 private:
  Workspace& workspace_;
  const Query& query_;
  RowCodec codec_;
  std::vector<Word> cells_;
};

// Copies some variables of a frame into a row of their own.
class Gatherer {
 public:
  Gatherer(Frame& frame, std::span<const Variable> variables)
      : cells_(frame.cells()), sources_(frame.CellsOf(variables)), row_(sources_.size()) {}

  size_t width() const { return row_.size(); }
  const Word* operator()() {
    for (size_t cell = 0; cell < row_.size(); ++cell) row_[cell] = cells_[sources_[cell]];
    return row_.data();
  }

 private:
  const Word* cells_;
  std::vector<uint32_t> sources_;
  std::vector<Word> row_;
};

class Step {
 public:
  Step() = default;
  Step(const Step&) = delete;
  Step& operator=(const Step&) = delete;
  virtual ~Step() = default;

  // Catches up with the tables, and tells whether any has changed. Garbage collection must stay off
  // from then on.
  virtual bool Prepare() { return false; }
  // The steps that Prepare would spend on reordering compressed relations.
  virtual double ViewCost() { return 0; }
  // False stops all the loops around it.
  virtual bool Run() = 0;

  void set_next(Step* next) { next_ = next; }

 protected:
  bool Next() { return next_->Run(); }

 private:
  Step* next_ = nullptr;
};

// A last step, whose result is that of `action`.
template <typename Action>
std::unique_ptr<Step> MakeSink(Action action) {
  struct Sink final : Step {
    explicit Sink(Action action) : action(std::move(action)) {}
    bool Run() override { return action(); }
    Action action;
  };
  return std::make_unique<Sink>(std::move(action));
}

// Learns that a functor has failed on the values in the frame. Its result is the step's.
using FailureHandler = std::function<bool(const absl::Status&)>;

absl::Status LatestFailure(const Functors& functors);

// For any goal that reads no table.
std::unique_ptr<Step> MakeValueStep(Frame& frame, const Goal& goal, const Bound& bound,
                                    FailureHandler on_failure);

}  // namespace cflog::engine
