// Holds each grouping once (hash-consing), and collects garbage by sliding the live ones together.
#pragma once

#include <cstddef>
#include <cstdint>

#include "absl/functional/function_ref.h"
#include "cflobdd/kernel/arena.h"
#include "cflobdd/kernel/grouping.h"
#include "cflobdd/kernel/hash.h"
#include "cflobdd/memory_meter.h"

namespace cflobdd::kernel {

class Store {
 public:
  explicit Store(MemoryMeter& meter);

  const uint32_t* operator[](Grouping grouping) const { return arena_.words() + grouping; }

  uint32_t Exits(Grouping grouping) const {
    if (grouping == kNoDistinction) return 1;
    const uint32_t* record = (*this)[grouping];
    if (IsLeaf(record)) return LeafView(record).exits();
    return FormOf(record) == Form::kBooleanPair ? 2 : record[2];
  }

  // Room for a record of `words` words, to fill and pass to Intern before the next Draft.
  uint32_t* Draft(uint32_t words) {
    arena_.EnsureCapacity(top_ + Padded(words));
    uint32_t* record = arena_.words() + top_;
    record[Padded(words) - 2] = record[Padded(words) - 1] = 0;
    return record;
  }

  Grouping Intern(uint32_t words) {
    const size_t bytes = size_t{Padded(words)} * sizeof(uint32_t);
    const uint32_t* draft = arena_.words() + top_;
    const auto hash = static_cast<uint32_t>(HashBytes(draft, bytes));
    for (size_t at = Home(hash);; at = After(at)) {
      const Slot slot = slots_[at];
      if (slot.grouping == kNoDistinction) return Insert(at, hash, Padded(words));
      if (slot.hash == hash && std::memcmp((*this)[slot.grouping], draft, bytes) == 0) {
        return slot.grouping;
      }
    }
  }

  // The eight-bit leaf that sets `value` apart. These are permanent, and found without hashing.
  static Grouping SingleValueLeaf(uint32_t value) { return (value + 1) * kMaskedLeafWords; }
  static bool IsSingleValueLeaf(Grouping leaf) { return leaf - 1 < SingleValueLeaf(255); }
  static uint32_t SingleValueOf(Grouping leaf) { return leaf / kMaskedLeafWords - 1; }

  size_t groupings() const { return groupings_; }
  size_t bytes() const { return top_ * sizeof(uint32_t); }

  // Keeps what the roots reach, and rewrites the roots. `roots` is called more than once.
  using Roots = absl::FunctionRef<void(absl::FunctionRef<void(Edge&)>)>;
  void Collect(Roots roots);

  // Gives back memory that a store of `bytes` does not need.
  void ShrinkTo(size_t bytes);

 private:
  struct Slot {
    Grouping grouping = kNoDistinction;
    uint32_t hash = 0;
  };

  size_t Home(uint32_t hash) const { return (uint64_t{hash} * slot_count_) >> 32; }
  size_t After(size_t at) const { return at + 1 == slot_count_ ? 0 : at + 1; }
  Grouping Insert(size_t at, uint32_t hash, uint32_t words);
  void Place(Slot slot);
  void Resize(size_t slot_count);

  MemoryMeter& meter_;
  Arena arena_;
  size_t top_ = 0;
  MeteredVector<Slot> slots_;
  size_t slot_count_ = 0;
  size_t groupings_ = 0;
};

}  // namespace cflobdd::kernel
