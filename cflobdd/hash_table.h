// Hash maps and sets that stay intact when an allocation fails, which Abseil's do not.
//
// Entries lie in a vector, in the order of their insertion, under an open-addressed index. An
// insertion invalidates iterators and references. Nothing is erased singly.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <new>
#include <stdexcept>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "absl/hash/hash.h"

namespace cflobdd {

template <typename Key, typename Entry>
class HashTable {
 public:
  using iterator = typename std::vector<Entry>::iterator;
  using const_iterator = typename std::vector<Entry>::const_iterator;

  size_t size() const { return entries_.size(); }
  bool empty() const { return entries_.empty(); }
  iterator begin() { return entries_.begin(); }
  iterator end() { return entries_.end(); }
  const_iterator begin() const { return entries_.begin(); }
  const_iterator end() const { return entries_.end(); }

  iterator find(const Key& key) { return begin() + PositionOf(key); }
  const_iterator find(const Key& key) const { return begin() + PositionOf(key); }
  bool contains(const Key& key) const { return PositionOf(key) != size(); }

  void clear() { *this = HashTable(); }

 protected:
  // Builds an entry from `arguments`, unless there is one for `key`.
  template <typename... Arguments>
  std::pair<iterator, bool> Add(const Key& key, Arguments&&... arguments) {
    if (2 * size() >= slots_.size()) Grow();
    uint32_t& slot = slots_[SlotOf(key)];
    if (slot != kVacant) return {begin() + slot, false};
    entries_.emplace_back(std::forward<Arguments>(arguments)...);
    slot = size() - 1;
    return {begin() + slot, true};
  }

 private:
  static constexpr uint32_t kVacant = UINT32_MAX;
  static constexpr size_t kFewestSlots = 16;

  static const Key& KeyOf(const Entry& entry) {
    if constexpr (std::is_same_v<Key, Entry>) {
      return entry;
    } else {
      return entry.first;
    }
  }

  size_t Home(const Key& key) const { return absl::Hash<Key>()(key) & (slots_.size() - 1); }
  size_t Next(size_t slot) const { return (slot + 1) & (slots_.size() - 1); }

  size_t SlotOf(const Key& key) const {
    size_t slot = Home(key);
    while (slots_[slot] != kVacant && KeyOf(entries_[slots_[slot]]) != key) slot = Next(slot);
    return slot;
  }

  size_t PositionOf(const Key& key) const {
    return empty() ? 0 : std::min<size_t>(slots_[SlotOf(key)], size());
  }

  void Grow() {
    if (size() >= kVacant / 2) throw std::bad_alloc();
    const size_t slots = std::max(kFewestSlots, 2 * slots_.size());
    entries_.reserve(slots / 2);
    slots_ = std::vector<uint32_t>(slots, kVacant);
    for (uint32_t position = 0; position < size(); ++position) {
      size_t slot = Home(KeyOf(entries_[position]));
      while (slots_[slot] != kVacant) slot = Next(slot);
      slots_[slot] = position;
    }
  }

  std::vector<Entry> entries_;
  std::vector<uint32_t> slots_;  // A power of two of them, at most half in use.
};

template <typename Key>
class HashSet : public HashTable<Key, Key> {
 public:
  auto insert(const Key& key) { return this->Add(key, key); }
};

template <typename Key, typename Value>
class HashMap : public HashTable<Key, std::pair<Key, Value>> {
 public:
  template <typename... Arguments>
  auto try_emplace(const Key& key, Arguments&&... arguments) {
    return this->Add(key, std::piecewise_construct, std::forward_as_tuple(key),
                     std::forward_as_tuple(std::forward<Arguments>(arguments)...));
  }
  auto emplace(const Key& key, Value value) { return try_emplace(key, std::move(value)); }
  Value& operator[](const Key& key) { return try_emplace(key).first->second; }

  const Value& at(const Key& key) const {
    const auto found = this->find(key);
    if (found == this->end()) throw std::out_of_range("no such key");
    return found->second;
  }
};

}  // namespace cflobdd
