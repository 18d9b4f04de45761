// The join of two A-connections: the paper's MatMultTuple (section 7.7) over the Booleans.
//
// It partitions the variables that the plan keeps, and labels each exit with the set of pairs of
// live exits of f and g that some values of the quantified variables reach together. The answer
// does not depend on what follows the exits, so it is shared by everything that starts alike.
#pragma once

#include <cstdint>

#include "cflobdd/kernel/numbering.h"
#include "cflobdd/manager.h"

namespace cflobdd::kernel {

// Laid out as it is cached: the grouping, where each exit's pairs start and the last end, pairs.
class Meeting {
 public:
  explicit Meeting(Tuple words) : words_(std::move(words)) {}

  Grouping grouping() const { return words_[0]; }
  uint32_t exits() const { return words_[1] - 2; }
  const Tuple& words() const { return words_; }

  template <typename Visit>
  void ForEachPair(uint32_t exit, Visit&& visit) const {
    for (uint32_t at = words_[1 + exit]; at < words_[2 + exit]; at += 2) {
      visit(words_[at], words_[at + 1]);
    }
  }

 private:
  Tuple words_;
};

struct MeetOperand {
  Grouping grouping;
  uint32_t dead_exit;
};

Meeting Meet(Manager& manager, const Plan& plan, MeetOperand f, MeetOperand g);

}  // namespace cflobdd::kernel
