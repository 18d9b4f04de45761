// Numbers things in the order of their first appearance, which is how canonical form is reached.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/container/inlined_vector.h"
#include "cflobdd/kernel/hash.h"

namespace cflobdd::kernel {

using Tuple = absl::InlinedVector<uint32_t, 16>;

inline uint64_t Pack(uint32_t high, uint32_t low) { return uint64_t{high} << 32 | low; }
inline uint32_t High(uint64_t pair) { return pair >> 32; }
inline uint32_t Low(uint64_t pair) { return static_cast<uint32_t>(pair); }

class Numbering {
 public:
  uint32_t size() const { return keys_.size(); }
  uint64_t operator[](uint32_t number) const { return keys_[number]; }

  uint32_t Number(uint64_t key) {
    return Number(key, [](uint32_t) { return true; });
  }

  // For keys that are hashes: `same` tells whether a number with this key is the thing sought.
  template <typename Same>
  uint32_t Number(uint64_t key, Same&& same) {
    if (slots_.empty()) {
      for (uint32_t number = 0; number < size(); ++number) {
        if (keys_[number] == key && same(number)) return number;
      }
    } else {
      size_t at = Home(key);
      for (; slots_[at] != 0; at = (at + 1) & (slots_.size() - 1)) {
        if (keys_[slots_[at] - 1] == key && same(slots_[at] - 1)) return slots_[at] - 1;
      }
      slots_[at] = size() + 1;
    }
    keys_.push_back(key);
    if (size() > kFewKeys && 2 * keys_.size() > slots_.size()) Rehash();
    return size() - 1;
  }

 private:
  static constexpr uint32_t kFewKeys = 12;

  size_t Home(uint64_t key) const { return Mix(key, 0) & (slots_.size() - 1); }

  void Rehash() {
    slots_.assign(std::max<size_t>(128, 4 * slots_.size()), 0);
    for (uint32_t number = 0; number < size(); ++number) {
      size_t at = Home(keys_[number]);
      while (slots_[at] != 0) at = (at + 1) & (slots_.size() - 1);
      slots_[at] = number + 1;
    }
  }

  absl::InlinedVector<uint64_t, 16> keys_;
  std::vector<uint32_t> slots_;
};

template <typename Item>
class TupleNumbering {
 public:
  uint32_t size() const { return hashes_.size(); }

  // Valid until the next Number.
  std::span<const Item> operator[](uint32_t number) const {
    return {items_.data() + starts_[number], items_.data() + starts_[number + 1]};
  }

  uint32_t Number(std::span<const Item> tuple) {
    const uint32_t number =
        hashes_.Number(HashBytes(tuple.data(), tuple.size_bytes()), [&](uint32_t known) {
          const std::span<const Item> other = (*this)[known];
          return std::equal(tuple.begin(), tuple.end(), other.begin(), other.end());
        });
    if (number + 1 == starts_.size()) {
      items_.insert(items_.end(), tuple.begin(), tuple.end());
      starts_.push_back(items_.size());
    }
    return number;
  }

 private:
  Numbering hashes_;
  absl::InlinedVector<Item, 32> items_;
  Tuple starts_{0};
};

}  // namespace cflobdd::kernel
