// Draws assignments in proportion to the weights of their exits (the paper's section 7.8.2).
//
// An exit is drawn by its weight times its number of paths, and then one of those paths uniformly.
#pragma once

#include <cstddef>
#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "cflobdd/manager.h"

namespace cflobdd::kernel {

// fraction * 2^exponent. Both weights and path counts leave the range of a double.
struct Weight {
  double fraction;
  int64_t exponent;
};

// Returns no assignments if all weights are zero.
std::vector<std::vector<bool>> SampleByWeight(Manager& manager, Grouping grouping,
                                              const Shape& shape, std::span<const Weight> weights,
                                              size_t samples, std::mt19937_64& random);

}  // namespace cflobdd::kernel
