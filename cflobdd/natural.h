// Exact non-negative integers of any size, for counts of paths and rows.
#pragma once

#include <compare>
#include <cstdint>
#include <memory>
#include <optional>
#include <random>
#include <span>
#include <string>
#include <vector>

namespace cflobdd {

class Natural {
 public:
  Natural(uint64_t value = 0);  // Implicit, so that it reads like a number.
  Natural(const Natural& other);
  Natural(Natural&& other) noexcept;
  Natural& operator=(Natural other) noexcept;
  ~Natural();

  static Natural PowerOfTwo(uint64_t exponent);
  static Natural FromWords(std::span<const uint64_t> least_significant_first);
  // Uniform below `bound`, which is positive.
  static Natural Random(const Natural& bound, std::mt19937_64& random);

  Natural& operator+=(const Natural& other);
  Natural& operator-=(const Natural& smaller);
  Natural& operator*=(const Natural& other);
  friend Natural operator+(Natural left, const Natural& right) { return std::move(left += right); }
  friend Natural operator-(Natural left, const Natural& right) { return std::move(left -= right); }
  friend Natural operator*(Natural left, const Natural& right) { return std::move(left *= right); }
  std::strong_ordering operator<=>(const Natural& other) const;
  bool operator==(const Natural& other) const { return std::is_eq(*this <=> other); }

  // Least significant first, with no leading zero words.
  std::vector<uint64_t> ToWords() const;
  std::optional<uint64_t> ToUint64() const;
  double ToDouble() const;  // Infinity when it is too large.
  std::string ToString() const;

 private:
  struct Big;  // Keeps Boost.Multiprecision out of this header.

  Big ToBig() const;
  Big& Widen();

  uint64_t small_ = 0;
  std::unique_ptr<Big> big_;  // Overrides `small_`.
};

}  // namespace cflobdd
