#include "engine/values/interner.h"

#include <algorithm>
#include <new>
#include <utility>

#include "absl/hash/hash.h"
#include "absl/strings/string_view.h"

namespace cflog::engine {
namespace {

constexpr size_t kFirstSlotCount = 64;
constexpr size_t kFirstChunkBytes = 1 << 10;
constexpr size_t kLargestChunkBytes = 1 << 20;

}  // namespace

Interner::Hash Interner::HashOf(std::string_view bytes) {
  return static_cast<Hash>(absl::Hash<absl::string_view>()({bytes.data(), bytes.size()}));
}

Interner::Id Interner::Intern(std::string_view bytes, Hash hash) {
  if (size() >= slots_.size() / 4 * 3) GrowTable();
  Slot& slot = slots_[Probe(bytes, hash)];
  if (slot.id == kAbsent) {
    if (size() == kAbsent) throw std::bad_alloc();
    starts_.push_back(CopyToArena(bytes));
    slot = {hash, static_cast<Id>(size() - 1)};
  }
  return slot.id;
}

std::optional<Interner::Id> Interner::Find(std::string_view bytes, Hash hash) const {
  if (slots_.empty()) return std::nullopt;
  const Id id = slots_[Probe(bytes, hash)].id;
  if (id == kAbsent) return std::nullopt;
  return id;
}

// A lookup misses the cache three times in a row: at its slot, its start and its string. Taking
// each step for a whole group lets those misses overlap.
void Interner::FindAll(std::span<Lookup> lookups) const {
  constexpr size_t kGroupSize = 32;
  constexpr size_t kCacheLine = 64;
  if (slots_.empty()) return;
  const size_t mask = slots_.size() - 1;
  for (size_t first = 0; first < lookups.size(); first += kGroupSize) {
    const std::span<Lookup> group =
        lookups.subspan(first, std::min(kGroupSize, lookups.size() - first));
    for (const Lookup& lookup : group) __builtin_prefetch(&slots_[lookup.hash & mask]);
    for (Lookup& lookup : group) {
      size_t index = lookup.hash & mask;
      while (slots_[index].id != kAbsent && slots_[index].hash != lookup.hash)
        index = (index + 1) & mask;
      lookup.id = slots_[index].id;
      if (lookup.id != kAbsent) __builtin_prefetch(&starts_[lookup.id]);
    }
    for (const Lookup& lookup : group) {
      if (lookup.id == kAbsent) continue;
      const char* start = starts_[lookup.id] - sizeof(Length);
      const size_t reach = std::min(lookup.bytes.size(), 3 * kCacheLine) + kCacheLine;
      for (size_t at = 0; at < reach; at += kCacheLine) __builtin_prefetch(start + at);
    }
    for (Lookup& lookup : group) {
      if (lookup.id == kAbsent || (*this)[lookup.id] == lookup.bytes) continue;
      lookup.id = slots_[Probe(lookup.bytes, lookup.hash)].id;
    }
  }
}

size_t Interner::memory_bytes() const {
  return slots_.capacity() * sizeof(Slot) + starts_.capacity() * sizeof(const char*) + arena_bytes_;
}

size_t Interner::Probe(std::string_view bytes, Hash hash) const {
  const size_t mask = slots_.size() - 1;
  for (size_t index = hash & mask;; index = (index + 1) & mask) {
    const Slot& slot = slots_[index];
    if (slot.id == kAbsent || (slot.hash == hash && (*this)[slot.id] == bytes)) return index;
  }
}

void Interner::GrowTable() {
  std::vector<Slot> grown(std::max(kFirstSlotCount, 2 * slots_.size()));
  const size_t mask = grown.size() - 1;
  for (const Slot& slot : slots_) {
    if (slot.id == kAbsent) continue;
    size_t index = slot.hash & mask;
    while (grown[index].id != kAbsent) index = (index + 1) & mask;
    grown[index] = slot;
  }
  slots_ = std::move(grown);
}

const char* Interner::CopyToArena(std::string_view bytes) {
  if (bytes.size() > UINT32_MAX) throw std::bad_alloc();
  const auto start_after = [this](size_t used) {
    return (used + sizeof(Length) + alignment_ - 1) & ~(alignment_ - 1);
  };
  size_t start = start_after(chunk_used_);
  if (start + bytes.size() + 1 > chunk_size_) {
    start = start_after(0);
    const size_t size = std::max(start + bytes.size() + 1,
                                 std::clamp(2 * chunk_size_, kFirstChunkBytes, kLargestChunkBytes));
    chunks_.push_back(std::make_unique_for_overwrite<char[]>(size));
    chunk_size_ = size;
    arena_bytes_ += size;
  }
  char* text = chunks_.back().get() + start;
  const auto length = static_cast<Length>(bytes.size());
  std::memcpy(text - sizeof length, &length, sizeof length);
  *std::copy(bytes.begin(), bytes.end(), text) = '\0';
  chunk_used_ = start + bytes.size() + 1;
  return text;
}

}  // namespace cflog::engine
