// How numbers are held in words of 32 or 64 bits.
#pragma once

#include <bit>
#include <cstdint>

#include "lang/core/program.h"

namespace cflog::engine {

// Wraps an integer to a word.
constexpr core::Word Truncate(uint64_t value, uint32_t word_bits) {
  return word_bits == 32 ? static_cast<uint32_t>(value) : value;
}

constexpr int64_t AsSigned(core::Word word, uint32_t word_bits) {
  return word_bits == 32 ? static_cast<int32_t>(word) : static_cast<int64_t>(word);
}

constexpr double AsFloat(core::Word word, uint32_t word_bits) {
  return word_bits == 32 ? std::bit_cast<float>(static_cast<uint32_t>(word))
                         : std::bit_cast<double>(word);
}

constexpr core::Word FloatWord(double value, uint32_t word_bits) {
  return word_bits == 32 ? std::bit_cast<uint32_t>(static_cast<float>(value))
                         : std::bit_cast<uint64_t>(value);
}

// Maps the words of a signed, unsigned or float type one to one onto integers in the same order.
// -0 comes just before 0, and NaNs lie beyond the infinities.
constexpr uint64_t OrderKey(core::Kind kind, core::Word word, uint32_t word_bits) {
  const uint64_t sign = uint64_t{1} << (word_bits - 1);
  if (kind == core::Kind::kUnsigned) return word;
  if (kind == core::Kind::kFloat && (word & sign) != 0) return Truncate(~word, word_bits);
  return word ^ sign;
}

}  // namespace cflog::engine
