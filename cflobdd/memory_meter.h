// Accounts for a manager's large allocations, and enforces a limit on their sum.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>
#include <vector>

namespace cflobdd {

struct MemoryLimitExceeded : std::bad_alloc {
  const char* what() const noexcept override { return "the memory limit was reached"; }
};

class MemoryMeter {
 public:
  size_t used() const { return used_; }
  size_t limit() const { return limit_; }
  void set_limit(size_t bytes) { limit_ = bytes; }

  bool HasRoomFor(size_t bytes) const { return used_ <= limit_ && bytes <= limit_ - used_; }

  void Charge(size_t bytes) {
    if (!HasRoomFor(bytes)) throw MemoryLimitExceeded();
    used_ += bytes;
  }
  void Release(size_t bytes) { used_ -= bytes; }

  // Charged memory. Large blocks are mapped, so freeing them shrinks the process.
  void* Allocate(size_t bytes);
  void Free(void* block, size_t bytes);

 private:
  size_t used_ = 0;
  size_t limit_ = SIZE_MAX;
};

template <typename T>
struct MeteredAllocator {
  using value_type = T;
  using propagate_on_container_move_assignment = std::true_type;
  using propagate_on_container_swap = std::true_type;

  MeteredAllocator(MemoryMeter& meter) : meter(&meter) {}  // Implicit: `MeteredVector v(meter)`.
  template <typename U>
  MeteredAllocator(const MeteredAllocator<U>& other) : meter(other.meter) {}

  T* allocate(size_t count) { return static_cast<T*>(meter->Allocate(count * sizeof(T))); }
  void deallocate(T* block, size_t count) { meter->Free(block, count * sizeof(T)); }
  friend bool operator==(const MeteredAllocator&, const MeteredAllocator&) = default;

  MemoryMeter* meter;
};

template <typename T>
using MeteredVector = std::vector<T, MeteredAllocator<T>>;

// Empties `vector` and frees its memory.
template <typename T>
void Discard(MeteredVector<T>& vector) {
  MeteredVector<T>(vector.get_allocator()).swap(vector);
}

}  // namespace cflobdd
