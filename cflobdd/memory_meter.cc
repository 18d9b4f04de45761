#include "cflobdd/memory_meter.h"

#include <sys/mman.h>

namespace cflobdd {
namespace {

constexpr size_t kSmallestMappedBlock = size_t{2} << 20;

}  // namespace

void* MemoryMeter::Allocate(size_t bytes) {
  if (!HasRoomFor(bytes)) throw MemoryLimitExceeded();
  void* block = nullptr;
  if (bytes < kSmallestMappedBlock) {
    block = ::operator new(bytes);
  } else {
    block = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    madvise(block, bytes, MADV_HUGEPAGE);
#endif
  }
  used_ += bytes;
  return block;
}

void MemoryMeter::Free(void* block, size_t bytes) {
  if (bytes < kSmallestMappedBlock) {
    ::operator delete(block);
  } else {
    munmap(block, bytes);
  }
  used_ -= bytes;
}

}  // namespace cflobdd
