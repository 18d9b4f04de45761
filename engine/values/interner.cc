#include "engine/values/interner.h"

#include <algorithm>
#include <new>
#include <utility>

#include "absl/hash/hash.h"

namespace cflog::engine {
namespace {

constexpr size_t kFirstSlotCount = 64;
constexpr size_t kFirstChunkBytes = 1 << 10;
constexpr size_t kLargestChunkBytes = 1 << 20;

}  // namespace

Interner::Hash Interner::HashOf(std::string_view bytes) {
  return static_cast<Hash>(absl::Hash<std::string_view>()(bytes));
}

Interner::Id Interner::Intern(std::string_view bytes, Hash hash) {
  if (size() >= slots_.size() / 4 * 3) GrowTable();
  Slot& slot = slots_[Probe(bytes, hash)];
  if (slot.id == kVacant) {
    if (size() == kVacant) throw std::bad_alloc();
    starts_.push_back(CopyToArena(bytes));
    slot = {hash, static_cast<Id>(size() - 1)};
  }
  return slot.id;
}

std::optional<Interner::Id> Interner::Find(std::string_view bytes, Hash hash) const {
  if (slots_.empty()) return std::nullopt;
  const Id id = slots_[Probe(bytes, hash)].id;
  if (id == kVacant) return std::nullopt;
  return id;
}

size_t Interner::memory_bytes() const {
  return slots_.capacity() * sizeof(Slot) + starts_.capacity() * sizeof(const char*) + arena_bytes_;
}

size_t Interner::Probe(std::string_view bytes, Hash hash) const {
  const size_t mask = slots_.size() - 1;
  for (size_t index = hash & mask;; index = (index + 1) & mask) {
    const Slot& slot = slots_[index];
    if (slot.id == kVacant || (slot.hash == hash && (*this)[slot.id] == bytes)) return index;
  }
}

void Interner::GrowTable() {
  std::vector<Slot> grown(std::max(kFirstSlotCount, 2 * slots_.size()));
  const size_t mask = grown.size() - 1;
  for (const Slot& slot : slots_) {
    if (slot.id == kVacant) continue;
    size_t index = slot.hash & mask;
    while (grown[index].id != kVacant) index = (index + 1) & mask;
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
