// Splits preprocessed text into the tokens of Datalog.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "lang/source/reporter.h"

namespace cflog::lang {

struct Token {
  enum class Kind : uint8_t {
    kEnd,
    kName,
    kKeyword,
    kDirective,  // Such as `.decl`.
    kPunctuation,
    kInteger,
    kUnsigned,
    kFloat,
    kString,
    kInvalid,  // Already reported.
  };

  std::string_view text;
  Position at = 0;
  // For an opening bracket, how many tokens later it is closed, if it is, and whether it directly
  // holds a comma. With these the grammar never backtracks.
  uint32_t span = 0;
  bool holds_comma = false;
  bool starts_line = false;
  Kind kind = Kind::kEnd;
};

// Leaves out comments and annotations. The last token is kEnd.
std::vector<Token> Tokenize(std::string_view text, Reporter& reporter);

// The value of a kString token.
std::string StringValue(const Token& token);

// `text` with each run of white space and comments made one space.
std::string OnOneLine(std::string_view text);

}  // namespace cflog::lang
