#include "engine/eval/race.h"

#include <algorithm>
#include <cmath>

namespace cflog::engine {
namespace {

constexpr double kOverheadPerGoal = 400;
constexpr double kFirstGuessPerRowAndGoal = 5;
constexpr double kFirstGuessPerVertexAndGoal = 5;
constexpr double kLeastStepsPerRow = 4;
constexpr double kStepsToJudgeProbing = 2e4;
// Probing is taken to be endless beyond this, which is some hours.
constexpr double kEndless = 1e12;
// Even Strategy::kProbing gives way beyond this.
constexpr double kMostStepsWhenForced = 1e9;

}  // namespace

void Race::Record::Learn(double input, double cost) {
  steps = steps / 2 + cost;
  size = size / 2 + input;
  idle_steps = 0;
}

void Race::Record::LearnAtLeast(double input, double cost) {
  steps = std::max(cost, Predict(input));
  size = input;
  idle_steps = 0;
}

bool Race::Record::TakeSecondChance(double cost) {
  if (idle_steps < patience * cost) return false;
  patience *= 2;
  return true;
}

Race::Race(Supervisor& supervisor, size_t goals)
    : supervisor_(supervisor),
      overhead_(kOverheadPerGoal * static_cast<double>(goals + 1)),
      probing_{kFirstGuessPerRowAndGoal * static_cast<double>(goals + 1), 1},
      symbolic_{kFirstGuessPerVertexAndGoal * static_cast<double>(goals + 1), 1} {}

Strategy Race::Run(relations::Extent input, Contestants& contestants) {
  const Strategy forced = supervisor_.options().strategy;
  const double rows = input.rows + 1;
  const double vertices = input.vertices + overhead_ / 16;
  double probing = forced == Strategy::kSymbolic ? INFINITY : probing_.Predict(rows);
  double symbolic = overhead_ + symbolic_.Predict(vertices);
  if (forced == Strategy::kProbing) {
    symbolic = std::max(symbolic, kMostStepsWhenForced);
  } else if (probing <= symbolic) {
    if (probing > 2 * overhead_ && symbolic_.TakeSecondChance(probing)) symbolic = probing / 2;
  } else if (forced == Strategy::kAuto && kLeastStepsPerRow * rows < symbolic) {
    if (probing_.TakeSecondChance(symbolic)) probing = symbolic;
  }
  if (probing <= symbolic) {
    probing += std::max(0.0, contestants.ProbingSetUp() - total_steps_);
  }

  while (true) {
    if (probing <= symbolic && probing < kEndless) {
      if (TryProbing(contestants, rows, symbolic, &probing)) return Strategy::kProbing;
    } else {
      if (TryJoining(contestants, vertices, probing)) return Strategy::kSymbolic;
      symbolic = 4 * probing;
    }
  }
}

bool Race::TryProbing(Contestants& contestants, double rows, double limit, double* projected) {
  const uint64_t start = supervisor_.recurring_steps();
  const auto spent = [&] { return static_cast<double>(supervisor_.recurring_steps() - start); };
  // What is spent is gone either way, so only the rest is weighed against starting over.
  const auto give_up = [&](double /*with_set_up*/) {
    if (spent() < kStepsToJudgeProbing) return false;
    const double rest = std::max(spent() / contestants.FractionProbed() - spent(), spent() / 4);
    if (rest <= 1.5 * limit && rest < kEndless) return false;
    *projected = spent() + rest;
    return true;
  };
  const bool finished = supervisor_.Attempt(give_up, [&] { contestants.Probe(); });
  total_steps_ += spent();
  if (!finished) {
    probing_.LearnAtLeast(rows, *projected);
    return false;
  }
  probing_.Learn(rows, spent());
  symbolic_.idle_steps += spent();
  return true;
}

bool Race::TryJoining(Contestants& contestants, double vertices, double limit) {
  const uint64_t start = supervisor_.recurring_steps();
  const auto spent = [&] { return static_cast<double>(supervisor_.recurring_steps() - start); };
  const double credit = symbolic_.idle_steps / 2;
  const auto give_up = [&](double with_set_up) {
    return limit < kEndless && (spent() > limit || with_set_up > limit + credit);
  };
  double deferred = 0;
  const bool finished =
      supervisor_.Attempt(give_up, [&] { deferred = contestants.Join(total_steps_); });
  total_steps_ += spent();
  if (!finished) {
    symbolic_.LearnAtLeast(vertices, 2 * limit);
    return false;
  }
  symbolic_.Learn(vertices, spent() + deferred);
  probing_.idle_steps += spent();
  return true;
}

}  // namespace cflog::engine
