#include "examples/paper/dyadic.h"

#include <cmath>
#include <cstdint>
#include <limits>
#include <vector>

namespace paper {

Dyadic::Dyadic(Integer integer, int exponent) : odd_(std::move(integer)), exponent_(exponent) {
  Normalize();
}

Dyadic::Dyadic(const cflobdd::Natural& value) {
  const std::vector<uint64_t> words = value.ToWords();
  if (words.empty()) return;
  import_bits(odd_, words.begin(), words.end(), 64, /*msv_first=*/false);
  Normalize();
}

void Dyadic::Normalize() {
  if (odd_.is_zero()) {
    exponent_ = 0;
  } else if (const unsigned zeros = lsb(abs(odd_)); zeros > 0) {
    odd_ >>= zeros;
    exponent_ += static_cast<int>(zeros);
  }
}

Dyadic operator+(const Dyadic& x, const Dyadic& y) {
  if (x.odd_.is_zero() || y.odd_.is_zero()) return x.odd_.is_zero() ? y : x;
  if (x.exponent_ < y.exponent_) return y + x;
  return {(x.odd_ << (x.exponent_ - y.exponent_)) + y.odd_, y.exponent_};
}

Dyadic operator*(const Dyadic& x, const Dyadic& y) {
  return {x.odd_ * y.odd_, x.exponent_ + y.exponent_};
}

Dyadic Dyadic::Rounded(unsigned bits) const {
  const Integer magnitude = abs(odd_);
  if (odd_.is_zero() || msb(magnitude) < bits) return *this;
  const unsigned dropped = msb(magnitude) + 1 - bits;
  return {odd_.sign() * (magnitude >> dropped), exponent_ + static_cast<int>(dropped)};
}

double frexp(const Dyadic& x, int* exponent) {
  const Dyadic leading = x.Rounded(std::numeric_limits<double>::digits);
  const auto integer = static_cast<double>(leading.odd_.convert_to<int64_t>());
  const double fraction = std::frexp(integer, exponent);
  *exponent += leading.exponent_;
  return fraction;
}

}  // namespace paper
