// Where an evaluation spent its time.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

#include "cflobdd/natural.h"
#include "lang/core/program.h"

namespace cflog::engine {

struct RuleProfile {
  std::string text;
  core::Location location;
  core::RelationId head = 0;
  double seconds = 0;
  uint64_t symbolic_rounds = 0;
  uint64_t probing_rounds = 0;
  double rows = 0;           // Derived, including those already known.
  size_t diagram_bytes = 0;  // Of its largest symbolic result.
};

struct GrowthSample {
  uint64_t round = 0;
  double rows = 0;
};

struct RelationProfile {
  core::RelationId relation = 0;
  double seconds = 0;
  uint64_t rounds = 0;
  cflobdd::Natural rows;
  size_t groupings = 0;
  size_t diagram_bytes = 0;
  std::vector<GrowthSample> growth;  // Thinned to a few hundred samples.
};

struct Profile {
  std::vector<RuleProfile> rules;
  std::vector<RelationProfile> relations;
};

// Adds its lifetime to a total.
class Stopwatch {
 public:
  explicit Stopwatch(double& seconds) : seconds_(seconds) {}
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;
  ~Stopwatch() { seconds_ += std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;

  double& seconds_;
  Clock::time_point start_ = Clock::now();
};

}  // namespace cflog::engine
