// The scans over leaf tables and child lists that vector instructions speed up.
#pragma once

#include <cstdint>

#include "cflobdd/kernel/mask.h"

namespace cflobdd::kernel {

struct LeafRoutines {
  // The positions among the first `size` of `table` that hold `exit`.
  Mask (*positions_of)(const uint8_t* table, uint32_t size, uint8_t exit);
  // The first position among `size` words that holds `word`, or `size`.
  uint32_t (*find_word)(const uint32_t* words, uint32_t size, uint32_t word);
};

const LeafRoutines& PortableLeafRoutines();

// The fastest that this processor runs.
const LeafRoutines& BestLeafRoutines();

}  // namespace cflobdd::kernel
