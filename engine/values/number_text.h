// Signed, unsigned, float and wide numbers as text. Nothing here depends on the locale.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "engine/values/value_store.h"
#include "lang/core/program.h"

namespace cflog::engine {

// A float gets enough digits to read back as the same word.
void AppendNumber(core::Kind kind, core::Word word, uint32_t word_bits, std::string* out);

struct ScannedNumber {
  enum class Fault : uint8_t { kNone, kNoDigits, kOutOfRange };

  Fault fault = Fault::kNone;
  core::Word word = 0;
  size_t length = 0;  // Of the text used.
};

// Reads the longest number that starts `text`, after any spaces. Integers may be hexadecimal
// (0x1f) or binary (0b11).
ScannedNumber ScanNumber(const core::Type& type, uint32_t word_bits, ValueStore& values,
                         std::string_view text);

// The same for the kinds that need no store: signed, unsigned and float.
ScannedNumber ScanWord(core::Kind kind, uint32_t word_bits, std::string_view text);

// Says why `text` is not a number of this type.
std::string ExplainBadNumber(const core::Type& type, uint32_t word_bits, std::string_view text,
                             ScannedNumber::Fault fault);

// `text` in quotes for a message, shortened and with control characters made visible.
std::string Excerpt(std::string_view text);

}  // namespace cflog::engine
