#include "engine/values/wide.h"

#include <algorithm>
#include <bit>
#include <boost/multiprecision/cpp_int.hpp>
#include <charconv>
#include <cmath>
#include <iterator>

namespace cflog::engine::wide {
namespace {

using Integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                              boost::multiprecision::et_off>;

Integer Import(View limbs) {
  Integer value;
  if (!limbs.empty()) import_bits(value, limbs.data(), limbs.data() + limbs.size(), 64, false);
  return value;
}

Integer Modulus(uint32_t bits) { return Integer(1) << bits; }

core::Limbs Export(Integer value, uint32_t bits) {
  if (value < 0 || (value != 0 && msb(value) >= bits)) value &= Modulus(bits) - 1;
  core::Limbs limbs;
  if (value != 0) export_bits(value, std::back_inserter(limbs), 64, false);
  return limbs;
}

Integer Power(Integer base, const Integer& exponent, uint32_t bits) {
  const Integer mask = Modulus(bits) - 1;
  Integer result = 1;
  for (unsigned bit = 0; exponent != 0 && bit <= msb(exponent); ++bit) {
    if (bit_test(exponent, bit)) result = (result * base) & mask;
    base = (base * base) & mask;
  }
  return result;
}

Integer Compute(core::Functor functor, const Integer& left, const Integer& right, uint32_t bits) {
  using enum core::Functor;
  const auto truth = [](bool holds) { return Integer(holds ? 1 : 0); };
  const auto distance = [&] { return right < bits ? right.convert_to<uint32_t>() : bits; };
  // clang-format off
  switch (functor) {
    case kNegate: return -left;
    case kAdd: return left + right;
    case kSubtract: return left - right;
    case kMultiply: return left * right;
    case kDivide: return left / right;
    case kModulo: return left % right;
    case kPower: return Power(left, right, bits);
    case kBitNot: return -left - 1;
    case kBitAnd: return left & right;
    case kBitOr: return left | right;
    case kBitXor: return left ^ right;
    case kShiftLeft: return left << distance();
    case kShiftRight: case kShiftRightUnsigned: return left >> distance();
    case kLogicalNot: return truth(left == 0);
    case kLogicalAnd: return truth(left != 0 && right != 0);
    case kLogicalOr: return truth(left != 0 || right != 0);
    case kLogicalXor: return truth((left != 0) != (right != 0));
    default: return left;
  }
  // clang-format on
}

}  // namespace

uint64_t BitWidth(View value) {
  return value.empty() ? 0 : 64 * (value.size() - 1) + std::bit_width(value.back());
}

std::strong_ordering Compare(View left, View right) {
  if (left.size() != right.size()) return left.size() <=> right.size();
  return std::lexicographical_compare_three_way(left.rbegin(), left.rend(), right.rbegin(),
                                                right.rend());
}

core::Limbs Apply(core::Functor functor, View left, View right, uint32_t bits) {
  return Export(Compute(functor, Import(left), Import(right), bits), bits);
}

core::Limbs Wrap(View value, uint32_t bits) { return Export(Import(value), bits); }

core::Limbs FromSigned(int64_t value, uint32_t bits) { return Export(value, bits); }

core::Limbs FromDouble(double value, uint32_t bits) {
  if (!std::isfinite(value)) return {};
  return Export(Integer(std::trunc(value)), bits);
}

double ToDouble(View value) { return Import(value).convert_to<double>(); }

std::string ToDecimal(View value) { return Import(value).str(); }

std::optional<core::Limbs> FromDigits(std::string_view digits, int base, uint32_t bits) {
  constexpr size_t kDigitsPerStep = 15;  // So that a step fits a word in every base up to 16.
  Integer value;
  while (!digits.empty()) {
    const std::string_view step = digits.substr(0, kDigitsPerStep);
    digits.remove_prefix(step.size());
    uint64_t part = 0;
    std::from_chars(step.data(), step.data() + step.size(), part, base);
    uint64_t scale = 1;
    for (size_t i = 0; i < step.size(); ++i) scale *= base;
    value = value * scale + part;
    if (value != 0 && msb(value) >= bits) return std::nullopt;
  }
  return Export(value, bits);
}

}  // namespace cflog::engine::wide
