// Unsigned integers of any width, as limbs with no leading zeros.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "lang/core/program.h"

namespace cflog::engine::wide {

using View = std::span<const core::Word>;

uint64_t BitWidth(View value);
std::strong_ordering Compare(View left, View right);

// These give their results modulo 2^bits. A unary functor ignores `right`, a shift by `bits` or
// more gives zero, and a divisor must not be zero.
core::Limbs Apply(core::Functor functor, View left, View right, uint32_t bits);
core::Limbs Wrap(View value, uint32_t bits);
core::Limbs FromSigned(int64_t value, uint32_t bits);
core::Limbs FromDouble(double value, uint32_t bits);  // Zero unless it is finite.

double ToDouble(View value);
std::string ToDecimal(View value);
// `digits` are valid in `base`. Absent if the value needs more than `bits`.
std::optional<core::Limbs> FromDigits(std::string_view digits, int base, uint32_t bits);

}  // namespace cflog::engine::wide
