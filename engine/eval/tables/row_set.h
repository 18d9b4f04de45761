// Rows outside any diagram: a set that numbers them as they come, and indexes on it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "cflobdd/kernel/hash.h"
#include "cflobdd/kernel/prefetch.h"
#include "cflobdd/memory_meter.h"
#include "lang/core/program.h"

namespace cflog::engine {

using core::Word;

inline constexpr uint32_t kNoRow = UINT32_MAX;

// An open-addressed table of row numbers. Its user hashes and compares the rows.
class RowSlots {
 public:
  struct Slot {
    uint32_t row = kNoRow;
    uint32_t hash = 0;
  };

  explicit RowSlots(cflobdd::MemoryMeter& meter) : slots_(meter) {}

  // The slot of the row that `same` accepts, or the vacant one where it belongs.
  template <typename Same>
  Slot& Probe(uint32_t hash, Same&& same) {
    if (used_ >= room_) Grow();
    for (size_t at = hash & mask_;; at = (at + 1) & mask_) {
      Slot& slot = slots_[at];
      if (slot.row == kNoRow || (slot.hash == hash && same(slot.row))) return slot;
    }
  }

  void Prefetch(uint32_t hash) const {
    if (!slots_.empty()) cflobdd::kernel::PrefetchLine(&slots_[hash & mask_]);
  }

  void Occupy(Slot& vacant, uint32_t hash, uint32_t row) {
    vacant = {row, hash};
    ++used_;
  }

  // Forgets the rows from `end` on.
  void Truncate(uint32_t end);

 private:
  void Grow();
  void Rebuild(size_t size, uint32_t end);

  cflobdd::MeteredVector<Slot> slots_;
  size_t mask_ = 0;
  size_t used_ = 0;
  size_t room_ = 0;
};

class RowSet {
 public:
  RowSet(cflobdd::MemoryMeter& meter, size_t width) : width_(width), cells_(meter), slots_(meter) {}

  uint32_t size() const { return size_; }
  // Valid until the next insertion.
  const Word* operator[](uint32_t row) const { return cells_.data() + row * width_; }
  std::span<const Word> cells(uint32_t begin, uint32_t end) const {
    return {(*this)[begin], (*this)[end]};
  }

  // The number of `row`, or kNoRow.
  uint32_t Find(const Word* row) { return Probe(row, Hash(row)).row; }

  void Prefetch(const Word* row) const { slots_.Prefetch(Hash(row)); }

  // Tells whether the row is new.
  bool Insert(const Word* row) {
    const uint32_t hash = Hash(row);
    RowSlots::Slot& slot = Probe(row, hash);
    if (slot.row != kNoRow) return false;
    if (cells_.capacity() - cells_.size() < width_) Reserve();
    for (size_t cell = 0; cell < width_; ++cell) cells_.push_back(row[cell]);
    slots_.Occupy(slot, hash, size_++);
    return true;
  }

  // Keeps the first `size` rows.
  void Truncate(uint32_t size);

 private:
  uint32_t Hash(const Word* row) const {
    uint64_t hash = 0;
    for (size_t cell = 0; cell < width_; ++cell) hash = cflobdd::kernel::Mix(row[cell], hash);
    return hash;
  }

  RowSlots::Slot& Probe(const Word* row, uint32_t hash) {
    return slots_.Probe(hash, [&](uint32_t other) {
      const Word* cells = (*this)[other];
      for (size_t cell = 0; cell < width_; ++cell) {
        if (cells[cell] != row[cell]) return false;
      }
      return true;
    });
  }

  void Reserve();

  size_t width_;
  uint32_t size_ = 0;
  cflobdd::MeteredVector<Word> cells_;
  RowSlots slots_;
};

// Chains the rows of a set that agree on some of their cells.
class RowIndex {
 public:
  RowIndex(cflobdd::MemoryMeter& meter, const RowSet& rows, std::vector<uint32_t> key_cells)
      : rows_(rows), key_cells_(std::move(key_cells)), latest_(meter), earlier_(meter) {}

  const std::vector<uint32_t>& key_cells() const { return key_cells_; }

  // Takes in the rows before `end`.
  void Extend(uint32_t end);
  void Clear();

  // The rows that agree with `pattern` on the key, latest first, ending with kNoRow.
  uint32_t First(const Word* pattern) { return Probe(pattern, Hash(pattern)).row; }
  uint32_t Next(uint32_t row) const { return earlier_[row]; }

 private:
  uint32_t Hash(const Word* row) const {
    uint64_t hash = 0;
    for (const uint32_t cell : key_cells_) hash = cflobdd::kernel::Mix(row[cell], hash);
    return hash;
  }

  RowSlots::Slot& Probe(const Word* row, uint32_t hash) {
    return latest_.Probe(hash, [&](uint32_t other) {
      for (const uint32_t cell : key_cells_) {
        if (rows_[other][cell] != row[cell]) return false;
      }
      return true;
    });
  }

  const RowSet& rows_;
  std::vector<uint32_t> key_cells_;
  RowSlots latest_;
  cflobdd::MeteredVector<uint32_t> earlier_;
};

}  // namespace cflog::engine
