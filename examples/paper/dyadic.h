// Real amplitudes: an integer times a power of two, exact until it is rounded on request.
//
// A double cannot hold 2^-4096, and Grover's search needs a precision that follows its size.
// Exact sums also keep equal amplitudes equal, whatever order they were added in.
#pragma once

#include <boost/multiprecision/cpp_int.hpp>
#include <cstddef>
#include <utility>

#include "cflobdd/natural.h"

namespace paper {

class Dyadic {
 public:
  Dyadic(int value) : Dyadic(Integer(value), 0) {}
  explicit Dyadic(const cflobdd::Natural& value);
  static Dyadic PowerOfTwo(int exponent) { return {Integer(1), exponent}; }

  friend Dyadic operator+(const Dyadic& x, const Dyadic& y);
  friend Dyadic operator*(const Dyadic& x, const Dyadic& y);
  friend bool operator==(const Dyadic&, const Dyadic&) = default;

  // Keeps the leading `bits` bits.
  Dyadic Rounded(unsigned bits) const;
  friend double frexp(const Dyadic& x, int* exponent);

  template <typename Hash>
  friend Hash AbslHashValue(Hash hash, const Dyadic& x) {
    return Hash::combine(std::move(hash), hash_value(x.odd_), x.exponent_);
  }

 private:
  using Integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                                boost::multiprecision::et_off>;

  Dyadic(Integer integer, int exponent);
  void Normalize();

  Integer odd_;  // Or zero, with a zero exponent.
  int exponent_ = 0;
};

}  // namespace paper
