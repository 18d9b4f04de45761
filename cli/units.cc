#include "cli/units.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "absl/time/time.h"

namespace cflog::cli {

std::optional<size_t> ParseBytes(const std::string& text) {
  const std::string upper = absl::AsciiStrToUpper(text);
  absl::string_view digits = upper;
  if (!absl::ConsumeSuffix(&digits, "IB")) absl::ConsumeSuffix(&digits, "B");
  int shift = 0;
  for (const char* unit : {"K", "M", "G", "T"}) {
    shift += 10;
    if (absl::ConsumeSuffix(&digits, unit)) break;
    if (*unit == 'T') shift = 0;
  }
  double number = 0;
  if (!absl::SimpleAtod(digits, &number)) return std::nullopt;
  const double bytes = std::ldexp(number, shift);
  if (!(bytes >= 1 && bytes < static_cast<double>(SIZE_MAX))) return std::nullopt;
  return static_cast<size_t>(bytes);
}

std::optional<std::chrono::nanoseconds> ParseDuration(const std::string& text) {
  absl::Duration duration;
  if (!absl::ParseDuration(text, &duration) && !absl::ParseDuration(text + "s", &duration)) {
    return std::nullopt;
  }
  if (duration <= absl::ZeroDuration()) return std::nullopt;
  // Adding more than this to a clock could overflow it.
  constexpr absl::Duration kLongest = absl::Hours(24 * 365 * 10);
  return absl::ToChronoNanoseconds(std::min(duration, kLongest));
}

std::string FormatBytes(double bytes) {
  constexpr std::array kUnits = {"B", "KB", "MB", "GB", "TB"};
  size_t unit = 0;
  for (; bytes >= 1024 && unit + 1 < kUnits.size(); ++unit) bytes /= 1024;
  return absl::StrFormat("%.*f %s", unit > 0 && bytes < 10 ? 1 : 0, bytes, kUnits[unit]);
}

std::string FormatCount(double count) {
  if (count >= 1e15) return absl::StrFormat("%.2e", count);
  std::string digits = absl::StrFormat("%.0f", count);
  for (size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

}  // namespace cflog::cli
