// The coefficients of bilinear polynomials: natural numbers of any size, each named by one word, so
// that polynomials hash, compare and cache like any other tuple.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <vector>

#include "cflobdd/kernel/caches.h"
#include "cflobdd/memory_meter.h"
#include "cflobdd/natural.h"

namespace cflobdd::kernel {

// A positive number below 2^31 names itself. Other names last until the next garbage collection.
using Coefficient = uint32_t;

class CoefficientTable {
 public:
  CoefficientTable(MemoryMeter& meter, WordCache& cache) : meter_(meter), cache_(cache) {}

  Coefficient Add(Coefficient x, Coefficient y) {
    return uint64_t{x} + y < kFirstLarge ? x + y : AddLarge(x, y);
  }
  Coefficient Multiply(Coefficient x, Coefficient y) {
    return uint64_t{x} * y < kFirstLarge ? x * y : MultiplyLarge(x, y);
  }
  Natural Value(Coefficient x) const;

  void Clear();

 private:
  using Words = std::vector<uint64_t>;  // Least significant first.
  static constexpr Coefficient kFirstLarge = 1U << 31;

  Coefficient AddLarge(Coefficient x, Coefficient y);
  Coefficient MultiplyLarge(Coefficient x, Coefficient y);
  Coefficient Name(Words words);

  MemoryMeter& meter_;
  WordCache& cache_;
  std::map<Words, Coefficient> names_;
  std::vector<const Words*> large_;
  size_t bytes_ = 0;
};

}  // namespace cflobdd::kernel
