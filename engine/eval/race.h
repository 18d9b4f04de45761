// Chooses between probing and symbolic evaluation, each time that a rule runs.
//
// Neither cost can be told from sizes alone, so each is predicted from what it took before, in the
// kernel's steps, which repeat exactly from run to run. The favourite runs under a budget set by
// the other's prediction, and gives way if it overruns. Budgets grow geometrically, so a wrong
// guess costs a constant factor.
#pragma once

#include <cstddef>

#include "engine/eval/supervisor.h"
#include "relations/relation.h"

namespace cflog::engine {

// Two ways to do the same work. Either may be abandoned at any step.
class Contestants {
 public:
  virtual ~Contestants() = default;

  virtual void Probe() = 0;
  // The steps that Probe would first spend on views that only it needs.
  virtual double ProbingSetUp() = 0;
  // How far the running Probe has come.
  virtual double FractionProbed() const = 0;
  // `credit` is the work done so far, which justifies as much preparation. Returns the steps that
  // its result will cost later.
  virtual double Join(double credit) = 0;
};

class Race {
 public:
  Race(Supervisor& supervisor, size_t goals);

  // Returns the strategy that did the work.
  Strategy Run(relations::Extent input, Contestants& contestants);

 private:
  // What one strategy has shown so far.
  struct Record {
    double steps;  // These two are sums that fade.
    double size;
    double idle_steps = 0;  // Spent by the other since this one last ran.
    double patience = 8;

    double Predict(double input) const { return steps / size * input; }
    void Learn(double input, double cost);
    void LearnAtLeast(double input, double cost);
    // Whether it has waited long enough to try a run of `cost` that it is expected to lose.
    bool TakeSecondChance(double cost);
  };

  bool TryProbing(Contestants& contestants, double rows, double limit, double* projected);
  bool TryJoining(Contestants& contestants, double vertices, double limit);

  Supervisor& supervisor_;
  double overhead_;  // Of a symbolic run on next to nothing.
  double total_steps_ = 0;
  Record probing_;
  Record symbolic_;
};

}  // namespace cflog::engine
