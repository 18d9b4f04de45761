// Splits text into the tokens of the C preprocessor.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace cflog::lang::preprocess {

struct Token {
  enum class Kind : uint8_t { kEnd, kNewline, kName, kNumber, kString, kOther };

  bool Is(std::string_view spelling) const { return text == spelling; }

  Kind kind = Kind::kEnd;
  bool spaced = false;  // Follows white space or a comment.
  bool inert = false;   // Never replaced: it arose in its own expansion, or follows `defined`.
  std::string_view text;
};

using Tokens = std::vector<Token>;

class Scanner {
 public:
  explicit Scanner(std::string_view text) : text_(text) {}

  Token Next();
  Token Peek() const { return Scanner(*this).Next(); }
  // Consumes the newline too, and leaves it out.
  Tokens RestOfLine();

  uint32_t offset() const { return offset_; }
  uint32_t OffsetOf(const Token& token) const { return token.text.data() - text_.data(); }

 private:
  bool SkipSpace();
  Token::Kind SkipToken();

  std::string_view text_;
  uint32_t offset_ = 0;
};

// Whether two tokens that end and begin with these characters need a space between them.
bool WouldMerge(char last, char first);

// The tokens as text, with no space around it.
std::string Spell(const Tokens& tokens);

// `text` as a string literal.
std::string Quote(std::string_view text);

}  // namespace cflog::lang::preprocess
