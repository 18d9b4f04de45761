#include "cflobdd/kernel/store.h"

#include <algorithm>
#include <array>
#include <vector>

namespace cflobdd::kernel {
namespace {

constexpr size_t kFewestSlots = 2048;

// One bit for each pair of live words. The number of bits before a record gives its new place.
class LiveWords {
 public:
  explicit LiveWords(size_t words) : bits_(words / 128 + 1), before_(bits_.size()) {}

  bool Has(Grouping grouping) const { return (bits_[grouping / 128] >> (grouping / 2 % 64)) & 1; }

  void Add(Grouping grouping, uint32_t words) {
    for (size_t bit = grouping / 2, end = bit + words / 2; bit < end;) {
      const size_t run = std::min(end - bit, 64 - bit % 64);
      bits_[bit / 64] |= (~uint64_t{0} >> (64 - run)) << (bit % 64);
      bit += run;
    }
  }

  void FinishAdding() {
    for (size_t i = 1; i < bits_.size(); ++i) {
      before_[i] = before_[i - 1] + std::popcount(bits_[i - 1]);
    }
  }

  Edge Forward(Edge edge) const {
    const uint64_t earlier = bits_[edge / 128] & ((uint64_t{1} << (edge / 2 % 64)) - 1);
    return (before_[edge / 128] + std::popcount(earlier)) * 2 + (edge & 1);
  }

  // The first live word from `word` on, or SIZE_MAX.
  size_t Next(size_t word) const {
    size_t index = word / 128;
    uint64_t bits = bits_[index] & (~uint64_t{0} << (word / 2 % 64));
    while (bits == 0) {
      if (++index == bits_.size()) return SIZE_MAX;
      bits = bits_[index];
    }
    return index * 128 + size_t{2} * std::countr_zero(bits);
  }

 private:
  std::vector<uint64_t> bits_;
  std::vector<uint32_t> before_;
};

LiveWords Mark(const Store& store, Store::Roots roots) {
  LiveWords live(store.bytes() / sizeof(uint32_t));
  live.Add(kNoDistinction, Store::SingleValueLeaf(255) + kMaskedLeafWords);
  std::vector<Grouping> pending;
  const auto reach = [&](Edge edge) {
    if (live.Has(GroupingOf(edge))) return;
    live.Add(GroupingOf(edge), 2);
    __builtin_prefetch(store[GroupingOf(edge)]);
    pending.push_back(GroupingOf(edge));
  };
  roots([&](Edge& root) { reach(root); });
  while (!pending.empty()) {
    const Grouping grouping = pending.back();
    pending.pop_back();
    live.Add(grouping, Padded(RecordWords(store[grouping])));
    ForEachReference(store[grouping], reach);
  }
  live.FinishAdding();
  return live;
}

}  // namespace

Store::Store(MemoryMeter& meter) : meter_(meter), arena_(meter), slots_(meter) {
  Resize(kFewestSlots);
  uint32_t* no_distinction = Draft(kMaskedLeafWords);
  std::fill_n(no_distinction, kMaskedLeafWords, 0);
  no_distinction[0] = PairHeader(Form::kBooleanPair, 1);
  top_ = kMaskedLeafWords;
  for (uint32_t value = 0; value < 256; ++value) {
    Mask mask;
    mask.Add(value);
    if (value == 0) mask = mask ^ Mask::Full(8);
    uint32_t* record = Draft(kMaskedLeafWords);
    record[0] = LeafHeader(Form::kBitmapLeaf, 8, 2);
    record[1] = 0;
    std::memcpy(record + 2, mask.words.data(), sizeof(mask.words));
    Intern(kMaskedLeafWords);
  }
}

Grouping Store::Insert(size_t at, uint32_t hash, uint32_t words) {
  const Slot slot{static_cast<Grouping>(top_), hash};
  if (groupings_ * 4 >= slot_count_ * 3) {
    Resize(slot_count_ < (size_t{1} << 20) ? slot_count_ * 2 : slot_count_ * 3 / 2);
    Place(slot);
  } else {
    slots_[at] = slot;
  }
  ++groupings_;
  top_ += words;
  return slot.grouping;
}

void Store::Place(Slot slot) {
  size_t at = Home(slot.hash);
  while (slots_[at].grouping != kNoDistinction) at = After(at);
  slots_[at] = slot;
}

void Store::Resize(size_t slot_count) {
  MeteredVector<Slot> other(slot_count, Slot{}, meter_);
  other.swap(slots_);
  slot_count_ = slot_count;
  for (const Slot slot : other) {
    if (slot.grouping != kNoDistinction) Place(slot);
  }
}

// Only marking allocates, and it changes nothing, so a failure leaves the store as it was.
void Store::Collect(Roots roots) {
  const LiveWords live = Mark(*this, roots);
  roots([&](Edge& root) { root = live.Forward(root); });
  std::fill(slots_.begin(), slots_.end(), Slot{});

  // Slots are placed some records late, to give their prefetches time.
  std::array<Slot, 16> delayed{};
  uint32_t* words = arena_.words();
  top_ = kMaskedLeafWords;
  groupings_ = 0;
  for (size_t from = top_; from != SIZE_MAX;) {
    const uint32_t length = Padded(RecordWords(words + from));
    uint32_t* record = words + top_;
    if (from != top_) std::memmove(record, words + from, length * sizeof(uint32_t));
    ForEachReference(record, [&](uint32_t& edge) { edge = live.Forward(edge); });
    Slot& slot = delayed[groupings_++ % delayed.size()];
    if (slot.grouping != kNoDistinction) Place(slot);
    slot = {static_cast<Grouping>(top_),
            static_cast<uint32_t>(HashBytes(record, length * sizeof(uint32_t)))};
    __builtin_prefetch(&slots_[Home(slot.hash)]);
    top_ += length;
    from = live.Next(from + length);
  }
  for (const Slot slot : delayed) Place(slot);
}

void Store::ShrinkTo(size_t bytes) {
  arena_.ShrinkTo(std::max(top_, bytes / sizeof(uint32_t)));
  const size_t enough = std::max({kFewestSlots, groupings_ * 2, bytes / 16});
  if (enough * 2 < slot_count_ && meter_.HasRoomFor(enough * sizeof(Slot))) Resize(enough);
}

}  // namespace cflobdd::kernel
