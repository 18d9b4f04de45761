#include "cflobdd/kernel/arena.h"

#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>
#include <bit>

namespace cflobdd::kernel {
namespace {

constexpr size_t kWordBytes = sizeof(uint32_t);
constexpr size_t kMostWords = size_t{1} << 32;
constexpr size_t kSmallStep = (size_t{256} << 10) / kWordBytes;
constexpr size_t kHugePage = (size_t{2} << 20) / kWordBytes;

size_t RoundUp(size_t words) {
  const size_t step = words < kHugePage ? kSmallStep : kHugePage;
  return (words + step - 1) / step * step;
}

// Under a cap on address space, leaves most of it to the tables and the rest of the process.
size_t WordsToReserve() {
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return kMostWords;
  return std::min(kMostWords, RoundUp(limit.rlim_cur / 3 / kWordBytes));
}

}  // namespace

Arena::Arena(MemoryMeter& meter) : meter_(meter) {
  for (reserved_ = WordsToReserve(); reserved_ >= kSmallStep; reserved_ /= 2) {
    void* block = mmap(nullptr, reserved_ * kWordBytes, PROT_NONE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (block == MAP_FAILED) continue;
    words_ = static_cast<uint32_t*>(block);
#ifdef MADV_HUGEPAGE
    madvise(block, reserved_ * kWordBytes, MADV_HUGEPAGE);
#endif
    return;
  }
  throw std::bad_alloc();
}

Arena::~Arena() {
  munmap(words_, reserved_ * kWordBytes);
  meter_.Release(capacity_ * kWordBytes);
}

void Arena::Grow(size_t words) {
  const size_t capacity = RoundUp(words);
  if (capacity >= reserved_) throw std::bad_alloc();
  const size_t bytes = (capacity - capacity_) * kWordBytes;
  meter_.Charge(bytes);
  if (mprotect(words_ + capacity_, bytes, PROT_READ | PROT_WRITE) != 0) {
    meter_.Release(bytes);
    throw std::bad_alloc();
  }
  capacity_ = capacity;
}

void Arena::ShrinkTo(size_t words) {
  const size_t capacity = RoundUp(words);
  if (capacity >= capacity_) return;
  const size_t bytes = (capacity_ - capacity) * kWordBytes;
  madvise(words_ + capacity, bytes, MADV_DONTNEED);
  meter_.Release(bytes);
  capacity_ = capacity;
}

}  // namespace cflobdd::kernel
