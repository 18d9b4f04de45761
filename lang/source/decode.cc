#include "lang/source/decode.h"

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "absl/strings/str_cat.h"

namespace cflog::lang {
namespace {

enum class ByteOrder : uint8_t { kLittle, kBig };

// Text in UTF-8 has no zero bytes, while every ASCII character in UTF-16 has one.
std::optional<ByteOrder> Utf16Order(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE")) return ByteOrder::kLittle;
  if (bytes.starts_with("\xFE\xFF")) return ByteOrder::kBig;
  if (bytes.size() % 2 != 0) return std::nullopt;
  const size_t units = std::min<size_t>(bytes.size() / 2, 256);
  size_t little = 0;
  size_t big = 0;
  for (size_t i = 0; i < units; ++i) {
    little += bytes[2 * i] != 0 && bytes[2 * i + 1] == 0;
    big += bytes[2 * i] == 0 && bytes[2 * i + 1] != 0;
  }
  if (2 * little > units) return ByteOrder::kLittle;
  if (2 * big > units) return ByteOrder::kBig;
  return std::nullopt;
}

void AppendUtf8(char32_t code, std::string& out) {
  if (code < 0x80) return out.push_back(static_cast<char>(code));
  const int tail = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  out.push_back(static_cast<char>((0xFF80 >> tail) | (code >> (6 * tail))));
  for (int i = tail - 1; i >= 0; --i) {
    out.push_back(static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F)));
  }
}

absl::StatusOr<std::string> FromUtf16(std::string_view bytes, ByteOrder order) {
  std::string out;
  const auto malformed = [&out] {
    return absl::InvalidArgumentError(
        absl::StrCat("malformed UTF-16 in line ", 1 + std::count(out.begin(), out.end(), '\n')));
  };
  const auto take_unit = [&]() -> char32_t {
    const auto first = static_cast<uint8_t>(bytes[0]);
    const auto second = static_cast<uint8_t>(bytes[1]);
    bytes.remove_prefix(2);
    return order == ByteOrder::kLittle ? second << 8 | first : first << 8 | second;
  };
  while (bytes.size() >= 2) {
    char32_t code = take_unit();
    if (code >= 0xD800 && code < 0xE000) {
      const char32_t low = bytes.size() >= 2 ? take_unit() : 0;
      if (code >= 0xDC00 || low < 0xDC00 || low >= 0xE000) return malformed();
      code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
    }
    AppendUtf8(code, out);
  }
  if (!bytes.empty()) return malformed();
  return out;
}

}  // namespace

absl::StatusOr<std::string> DecodeText(std::string bytes) {
  if (const std::optional<ByteOrder> order = Utf16Order(bytes)) {
    absl::StatusOr<std::string> converted = FromUtf16(bytes, *order);
    if (!converted.ok()) return converted;
    bytes = *std::move(converted);
  }
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  // Where there are line feeds, a lone carriage return may be part of a string.
  if (bytes.find('\n') == std::string::npos) std::replace(bytes.begin(), bytes.end(), '\r', '\n');
  size_t size = 0;
  for (size_t i = bytes.starts_with(kMark) ? kMark.size() : 0; i < bytes.size(); ++i) {
    if (bytes[i] != '\r' || bytes[i + 1] != '\n') bytes[size++] = bytes[i];
  }
  bytes.resize(size);
  return bytes;
}

}  // namespace cflog::lang
