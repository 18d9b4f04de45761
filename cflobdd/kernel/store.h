// Holds each grouping once (hash-consing), and collects garbage by sliding the live ones together.
//
// A lookup in a large table waits for main memory. The newest groupings therefore stay in a short
// queue while their slots are fetched, and one that refers to them need not be looked for
// elsewhere. A Bloom filter, small enough to stay in the processor's caches, rules out most others.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "absl/functional/function_ref.h"
#include "cflobdd/kernel/arena.h"
#include "cflobdd/kernel/grouping.h"
#include "cflobdd/kernel/hash.h"
#include "cflobdd/kernel/prefetch.h"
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

  // `newest_reference`, if given, is a grouping or an edge that the record holds.
  Grouping Intern(uint32_t words, Edge newest_reference = kFalse) {
    words = Padded(words);
    const uint32_t hash = HashOf(arena_.words() + top_, words);
    const bool may_be_old =
        newest_reference <= queued_[next_queued_] || queued_[next_queued_] == kNoDistinction;
    if (may_be_old && MayHold(hash)) {
      for (size_t at = Home(hash); slots_[at].grouping != kNoDistinction; at = After(at)) {
        if (slots_[at].hash == hash && IsDraft(slots_[at].grouping, words)) {
          return slots_[at].grouping;
        }
      }
    }
    uint32_t maybe_queued = 0;
    for (const uint32_t queued : queued_hashes_) maybe_queued |= queued == hash ? 1 : 0;
    for (size_t i = 0; maybe_queued != 0 && i < kQueueLength; ++i) {
      if (queued_[i] != kNoDistinction && IsDraft(queued_[i], words)) return queued_[i];
    }
    return Insert(hash, words);
  }

  // Hints of what is about to be read.
  void Prefetch(Edge edge) const { PrefetchLine((*this)[GroupingOf(edge)]); }
  void PrefetchLeaf(Edge edge) const {
    Prefetch(edge);
    Prefetch(edge + kMaskedLeafWords - 2);
  }
  // Before interning a record, first its slot and then, a little later, its likely twin.
  static uint32_t HashOf(const uint32_t* record, uint32_t padded_words) {
    return HashBytes(record, padded_words * sizeof(uint32_t));
  }
  void PrefetchSlot(uint32_t hash) const {
    PrefetchLine(&filter_[Home(hash) / kSlotsPerFilterWord]);
    PrefetchLine(&slots_[Home(hash)]);
  }
  void PrefetchTwin(uint32_t hash) const {
    if (!MayHold(hash)) return;
    for (size_t at = Home(hash); slots_[at].grouping != kNoDistinction; at = After(at)) {
      if (slots_[at].hash == hash) return Prefetch(slots_[at].grouping);
    }
  }

  // The eight-bit leaf that sets `value` apart. These are permanent, and found without hashing.
  static Grouping SingleValueLeaf(uint32_t value) { return (value + 1) * kMaskedLeafWords; }
  static bool IsSingleValueLeaf(Grouping leaf) { return leaf - 1 < SingleValueLeaf(255); }
  static uint32_t SingleValueOf(Grouping leaf) { return leaf / kMaskedLeafWords - 1; }

  // The same for the function of two such leaves that is true on `value` alone. Every row of a
  // sparse relation ends in one, and can be read and written without touching memory.
  static Edge SingleValuePair(uint32_t value) {
    return kFirstSinglePair + value * kSinglePairWords + (value == 0 ? 1 : 0);
  }
  static bool IsSingleValuePair(Edge edge) {
    return edge - kFirstSinglePair < kPermanentWords - kFirstSinglePair &&
           (edge & 1) == (GroupingOf(edge) == kFirstSinglePair ? 1 : 0);
  }
  static uint32_t SingleValueOfPair(Edge edge) {
    return (edge - kFirstSinglePair) / kSinglePairWords;
  }

  // Remembers, until the next collection, the eight-bit leaf that gives two values an exit each:
  // the commonest fork of a sparse relation. kNoDistinction until the caller sets it.
  Grouping& TwoValueLeaf(uint32_t first, uint32_t second) {
    return two_value_leaves_[second * (second - 1) / 2 + first];
  }

  size_t groupings() const { return groupings_; }
  size_t bytes() const { return top_ * sizeof(uint32_t); }
  // With the groupings' share of the table.
  size_t footprint() const { return bytes() + groupings_ * sizeof(Slot) * 3 / 2; }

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

  static constexpr size_t kQueueLength = 16;
  static constexpr size_t kSlotsPerFilterWord = 16;
  static constexpr uint32_t kSinglePairWords = 4;
  static constexpr uint32_t kFirstSinglePair = 258 * kMaskedLeafWords;
  static constexpr uint32_t kPermanentWords = kFirstSinglePair + (kSinglePairWords << 16);

  bool IsDraft(Grouping grouping, uint32_t words) const {
    const uint32_t* record = (*this)[grouping];
    const uint32_t* draft = arena_.words() + top_;
    if (words == kSinglePairWords) return std::memcmp(record, draft, 4 * kSinglePairWords) == 0;
    return std::memcmp(record, draft, words * sizeof(uint32_t)) == 0;
  }

  size_t Home(uint32_t hash) const { return (uint64_t{hash} * slot_count_) >> 32; }
  size_t After(size_t at) const { return at + 1 == slot_count_ ? 0 : at + 1; }
  static uint64_t FilterBits(uint32_t hash) {
    return uint64_t{1} << (hash & 63) | uint64_t{1} << ((hash >> 6) & 63);
  }
  bool MayHold(uint32_t hash) const {
    return (~filter_[Home(hash) / kSlotsPerFilterWord] & FilterBits(hash)) == 0;
  }
  Grouping Insert(uint32_t hash, uint32_t words);
  void Enqueue(Grouping grouping, uint32_t hash);
  void AddPermanentGroupings();
  void Place(Slot slot);
  void Resize(size_t slot_count);

  MemoryMeter& meter_;
  Arena arena_;
  size_t top_ = 0;
  MeteredVector<Slot> slots_;
  MeteredVector<uint64_t> filter_;  // Of the hashes in the slots.
  MeteredVector<Grouping> two_value_leaves_;
  size_t slot_count_ = 0;
  size_t groupings_ = 0;
  std::array<Grouping, kQueueLength> queued_{};
  std::array<uint32_t, kQueueLength> queued_hashes_{};
  size_t next_queued_ = 0;  // The place of the oldest.
};

}  // namespace cflobdd::kernel
