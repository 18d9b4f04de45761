#include "engine/eval/tables/row_set.h"

#include <algorithm>
#include <new>

namespace cflog::engine {
namespace {

constexpr size_t kFewestSlots = 16;

}  // namespace

void RowSlots::Grow() {
  if (used_ >= kNoRow / 4) throw std::bad_alloc();
  Rebuild(std::max(kFewestSlots, 2 * slots_.size()), kNoRow);
}

void RowSlots::Rebuild(size_t size, uint32_t end) {
  cflobdd::MeteredVector<Slot> old(size, Slot{}, slots_.get_allocator());
  old.swap(slots_);
  mask_ = size - 1;
  room_ = size / 8 * 5;
  used_ = 0;
  for (const Slot slot : old) {
    if (slot.row >= end) continue;
    size_t at = slot.hash & mask_;
    while (slots_[at].row != kNoRow) at = (at + 1) & mask_;
    Occupy(slots_[at], slot.hash, slot.row);
  }
}

void RowSlots::Truncate(uint32_t end) {
  if (end > 0) return Rebuild(slots_.size(), end);
  cflobdd::Discard(slots_);
  used_ = room_ = 0;
}

void RowSet::Reserve() { cells_.reserve(std::max(8 * width_, 2 * cells_.size())); }

void RowSet::Truncate(uint32_t size) {
  if (size == size_) return;
  slots_.Truncate(size);
  size_ = size;
  cells_.resize(size * width_);
  if (size == 0) cflobdd::Discard(cells_);
}

void RowIndex::Extend(uint32_t end) {
  for (auto row = static_cast<uint32_t>(earlier_.size()); row < end; ++row) {
    const uint32_t hash = Hash(rows_[row]);
    RowSlots::Slot& slot = Probe(rows_[row], hash);
    earlier_.push_back(slot.row);
    if (slot.row == kNoRow) latest_.Occupy(slot, hash, row);
    slot.row = row;
  }
}

void RowIndex::Clear() {
  latest_.Truncate(0);
  cflobdd::Discard(earlier_);
}

}  // namespace cflog::engine
