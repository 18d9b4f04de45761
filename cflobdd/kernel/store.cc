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

LiveWords Mark(const Store& store, uint32_t permanent_words, Store::Roots roots) {
  LiveWords live(store.bytes() / sizeof(uint32_t));
  live.Add(kNoDistinction, permanent_words);
  std::vector<Grouping> pending;
  const auto reach = [&](Edge edge) {
    if (live.Has(GroupingOf(edge))) return;
    live.Add(GroupingOf(edge), 2);
    pending.push_back(GroupingOf(edge));
  };
  roots([&](Edge& root) { reach(root); });
  // In waves, so that each record is fetched well before it is read.
  std::vector<Grouping> wave;
  while (!pending.empty()) {
    wave.swap(pending);
    pending.clear();
    for (size_t i = 0; i < wave.size(); ++i) {
      store.Prefetch(wave[std::min(i + 12, wave.size() - 1)]);
      live.Add(wave[i], Padded(RecordWords(store[wave[i]])));
      ForEachReference(store[wave[i]], reach);
    }
  }
  live.FinishAdding();
  return live;
}

}  // namespace

Store::Store(MemoryMeter& meter)
    : meter_(meter),
      arena_(meter),
      slots_(meter),
      filter_(meter),
      two_value_leaves_(256 * 255 / 2, kNoDistinction, meter) {
  Resize(kFewestSlots);
  AddPermanentGroupings();
}

void Store::AddPermanentGroupings() {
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
  arena_.EnsureCapacity(kPermanentWords);
  for (uint32_t value = 0; value < 1 << 16; ++value) {
    const Edge flip = value == 0 ? 1 : 0;
    const Edge low = SingleValueLeaf(value & 255) | ((value & 255) == 0 ? 1 : 0);
    uint32_t* record = arena_.words() + GroupingOf(SingleValuePair(value));
    record[0] = PairHeader(Form::kBooleanPair, 2);
    record[1] = SingleValueLeaf(value >> 8);
    record[2] = (value < 256 ? low : kFalse) ^ flip;
    record[3] = (value < 256 ? kFalse : low) ^ flip;
  }
  top_ = kPermanentWords;
}

Grouping Store::Insert(uint32_t hash, uint32_t words) {
  if (groupings_ * 4 >= slot_count_ * 3) {
    Resize(slot_count_ < (size_t{1} << 20) ? slot_count_ * 2 : slot_count_ * 3 / 2);
  }
  Enqueue(top_, hash);
  top_ += words;
  return top_ - words;
}

void Store::Enqueue(Grouping grouping, uint32_t hash) {
  if (queued_[next_queued_] != kNoDistinction) {
    Place({queued_[next_queued_], queued_hashes_[next_queued_]});
  }
  PrefetchSlot(hash);
  queued_[next_queued_] = grouping;
  queued_hashes_[next_queued_] = hash;
  next_queued_ = (next_queued_ + 1) % kQueueLength;
  ++groupings_;
}

void Store::Place(Slot slot) {
  size_t at = Home(slot.hash);
  while (slots_[at].grouping != kNoDistinction) at = After(at);
  slots_[at] = slot;
  filter_[Home(slot.hash) / kSlotsPerFilterWord] |= FilterBits(slot.hash);
}

void Store::Resize(size_t slot_count) {
  MeteredVector<Slot> other(slot_count, Slot{}, meter_);
  MeteredVector<uint64_t>(slot_count / kSlotsPerFilterWord + 1, 0, meter_).swap(filter_);
  other.swap(slots_);
  slot_count_ = slot_count;
  for (const Slot slot : other) {
    if (slot.grouping != kNoDistinction) Place(slot);
  }
}

// Only marking allocates, and it changes nothing, so a failure leaves the store as it was.
void Store::Collect(Roots roots) {
  const LiveWords live = Mark(*this, kPermanentWords, roots);
  roots([&](Edge& root) { root = live.Forward(root); });
  std::fill(slots_.begin(), slots_.end(), Slot{});
  std::fill(filter_.begin(), filter_.end(), 0);
  std::fill(two_value_leaves_.begin(), two_value_leaves_.end(), kNoDistinction);
  queued_ = {};
  groupings_ = 0;

  uint32_t* words = arena_.words();
  for (uint32_t value = 0; value < 256; ++value) {
    Enqueue(SingleValueLeaf(value), HashOf(words + SingleValueLeaf(value), kMaskedLeafWords));
  }
  top_ = kPermanentWords;
  for (size_t from = live.Next(top_); from != SIZE_MAX;) {
    const uint32_t length = Padded(RecordWords(words + from));
    uint32_t* record = words + top_;
    if (from != top_) {
      std::memmove(record, words + from, length * sizeof(uint32_t));
      ForEachReference(record, [&](uint32_t& edge) { edge = live.Forward(edge); });
    }
    Enqueue(top_, HashOf(record, length));
    top_ += length;
    from = live.Next(from + length);
  }
}

void Store::ShrinkTo(size_t bytes) {
  arena_.ShrinkTo(std::max(top_, bytes / sizeof(uint32_t)));
  const size_t enough = std::max({kFewestSlots, groupings_ * 2, bytes / 16});
  if (enough * 2 < slot_count_ && meter_.HasRoomFor(enough * sizeof(Slot))) Resize(enough);
}

}  // namespace cflobdd::kernel
