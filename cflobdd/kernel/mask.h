// A set of the values of a leaf.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

namespace cflobdd::kernel {

struct Mask {
  std::array<uint64_t, 4> words{};

  // All 2^bits values.
  static const Mask& Full(uint32_t bits) {
    constexpr uint64_t kAll = ~uint64_t{0};
    static constexpr std::array<Mask, 9> kFull{{{{1}},
                                                {{3}},
                                                {{15}},
                                                {{255}},
                                                {{kAll >> 48}},
                                                {{kAll >> 32}},
                                                {{kAll}},
                                                {{kAll, kAll}},
                                                {{kAll, kAll, kAll, kAll}}}};
    return kFull[bits];
  }

  // The values below `end`, which is at most 256.
  static Mask Below(uint32_t end) {
    Mask mask;
    for (uint32_t word = 0; word < end / 64; ++word) mask.words[word] = ~uint64_t{0};
    if (end % 64 != 0) mask.words[end / 64] = (uint64_t{1} << (end % 64)) - 1;
    return mask;
  }

  bool Has(uint32_t value) const { return (words[value >> 6] >> (value & 63)) & 1; }
  void Add(uint32_t value) { words[value >> 6] |= uint64_t{1} << (value & 63); }
  bool empty() const { return (words[0] | words[1] | words[2] | words[3]) == 0; }

  uint32_t size() const {
    return std::popcount(words[0]) + std::popcount(words[1]) + std::popcount(words[2]) +
           std::popcount(words[3]);
  }

  // Removes and returns the least value of a mask that is not empty.
  uint32_t PopFirst() {
    uint32_t word = 0;
    while (words[word] == 0) ++word;
    const uint32_t value = word * 64 + std::countr_zero(words[word]);
    words[word] &= words[word] - 1;
    return value;
  }

  uint32_t PopLast() {
    uint32_t word = 3;
    while (words[word] == 0) --word;
    const uint32_t bit = 63 - std::countl_zero(words[word]);
    words[word] ^= uint64_t{1} << bit;
    return word * 64 + bit;
  }

  // In increasing order.
  template <typename Visit>
  void ForEach(Visit&& visit) const {
    for (uint32_t word = 0; word < 4; ++word) {
      for (uint64_t rest = words[word]; rest != 0; rest &= rest - 1) {
        visit(word * 64 + std::countr_zero(rest));
      }
    }
  }

  friend Mask operator&(Mask left, const Mask& right) {
    for (int i = 0; i < 4; ++i) left.words[i] &= right.words[i];
    return left;
  }
  friend Mask operator|(Mask left, const Mask& right) {
    for (int i = 0; i < 4; ++i) left.words[i] |= right.words[i];
    return left;
  }
  friend Mask operator^(Mask left, const Mask& right) {
    for (int i = 0; i < 4; ++i) left.words[i] ^= right.words[i];
    return left;
  }
  friend bool operator==(const Mask& left, const Mask& right) { return (left ^ right).empty(); }
};

}  // namespace cflobdd::kernel
