// One growing run of words that never moves, so operations can hold pointers while they allocate.
#pragma once

#include <cstddef>
#include <cstdint>

#include "cflobdd/memory_meter.h"

namespace cflobdd::kernel {

class Arena {
 public:
  // Reserves address space for 2^32 words, or as much of it as the process may have.
  explicit Arena(MemoryMeter& meter);
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena();

  uint32_t* words() const { return words_; }

  void EnsureCapacity(size_t words) {
    if (words > capacity_) Grow(words);
  }

  // Gives the memory beyond `words` back to the system.
  void ShrinkTo(size_t words);

 private:
  void Grow(size_t words);

  MemoryMeter& meter_;
  uint32_t* words_ = nullptr;
  size_t reserved_ = 0;
  size_t capacity_ = 0;
};

}  // namespace cflobdd::kernel
