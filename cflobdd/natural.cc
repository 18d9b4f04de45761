#include "cflobdd/natural.h"

#include <bit>
#include <boost/multiprecision/cpp_int.hpp>
#include <iterator>
#include <limits>

namespace cflobdd {

struct Natural::Big {
  boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                boost::multiprecision::et_off>
      value;
};

Natural::Natural(uint64_t value) : small_(value) {}
Natural::Natural(const Natural& other)
    : small_(other.small_), big_(other.big_ ? std::make_unique<Big>(*other.big_) : nullptr) {}
Natural::Natural(Natural&& other) noexcept = default;
Natural::~Natural() = default;

Natural& Natural::operator=(Natural other) noexcept {
  small_ = other.small_;
  big_ = std::move(other.big_);
  return *this;
}

Natural::Big Natural::ToBig() const { return big_ ? *big_ : Big{small_}; }

Natural::Big& Natural::Widen() {
  if (!big_) big_ = std::make_unique<Big>(Big{small_});
  return *big_;
}

Natural Natural::PowerOfTwo(uint64_t exponent) {
  if (exponent < 64) return uint64_t{1} << exponent;
  Natural result = 1;
  result.Widen().value <<= exponent;
  return result;
}

Natural Natural::FromWords(std::span<const uint64_t> least_significant_first) {
  const auto& words = least_significant_first;
  if (words.size() <= 1) return words.empty() ? 0 : words[0];
  Natural result;
  import_bits(result.Widen().value, words.begin(), words.end(), 64, /*msv_first=*/false);
  return result;
}

Natural Natural::Random(const Natural& bound, std::mt19937_64& random) {
  std::vector<uint64_t> words = bound.ToWords();
  const int spare_bits = std::countl_zero(words.back());
  while (true) {
    for (uint64_t& word : words) word = random();
    words.back() >>= spare_bits;
    if (Natural drawn = FromWords(words); drawn < bound) return drawn;
  }
}

Natural& Natural::operator+=(const Natural& other) {
  uint64_t sum = 0;
  if (other.big_) {
    Widen().value += other.big_->value;
  } else if (big_ || __builtin_add_overflow(small_, other.small_, &sum)) {
    Widen().value += other.small_;
  } else {
    small_ = sum;
  }
  return *this;
}

Natural& Natural::operator-=(const Natural& smaller) {
  if (big_ || smaller.big_) {
    Widen().value -= smaller.ToBig().value;
  } else {
    small_ -= smaller.small_;
  }
  return *this;
}

Natural& Natural::operator*=(const Natural& other) {
  uint64_t product = 0;
  if (other.big_) {
    Widen().value *= other.big_->value;
  } else if (big_ || __builtin_mul_overflow(small_, other.small_, &product)) {
    Widen().value *= other.small_;
  } else {
    small_ = product;
  }
  return *this;
}

std::strong_ordering Natural::operator<=>(const Natural& other) const {
  if (!big_ && !other.big_) return small_ <=> other.small_;
  return ToBig().value.compare(other.ToBig().value) <=> 0;
}

std::vector<uint64_t> Natural::ToWords() const {
  std::vector<uint64_t> words;
  if (big_) {
    export_bits(big_->value, std::back_inserter(words), 64, /*msv_first=*/false);
  } else {
    words.push_back(small_);
  }
  if (words.back() == 0) words.pop_back();
  return words;
}

std::optional<uint64_t> Natural::ToUint64() const {
  if (!big_) return small_;
  if (big_->value > std::numeric_limits<uint64_t>::max()) return std::nullopt;
  return big_->value.convert_to<uint64_t>();
}

double Natural::ToDouble() const {
  const std::vector<uint64_t> words = ToWords();
  double result = 0;
  for (size_t i = words.size(); i-- > 0;) result = result * 0x1p64 + static_cast<double>(words[i]);
  return result;
}

std::string Natural::ToString() const { return big_ ? big_->value.str() : std::to_string(small_); }

}  // namespace cflobdd
