#include "lang/preprocess/scanner.h"

#include <algorithm>
#include <array>

#include "absl/strings/ascii.h"

namespace cflog::lang::preprocess {
namespace {

constexpr std::array<std::string_view, 10> kLongPunctuators = {
    "...", "##", "&&", "||", "==", "!=", "<=", ">=", "<<", ">>"};

bool IsNameCharacter(char c) { return absl::ascii_isalnum(c) || c == '_'; }

}  // namespace

Token Scanner::Next() {
  Token token;
  token.spaced = SkipSpace();
  const uint32_t begin = offset_;
  token.kind = SkipToken();
  token.text = text_.substr(begin, offset_ - begin);
  return token;
}

Tokens Scanner::RestOfLine() {
  Tokens tokens;
  for (Token token = Next(); token.kind != Token::Kind::kEnd && token.kind != Token::Kind::kNewline;
       token = Next()) {
    tokens.push_back(token);
  }
  return tokens;
}

bool Scanner::SkipSpace() {
  const uint32_t begin = offset_;
  while (offset_ < text_.size()) {
    const std::string_view rest = text_.substr(offset_);
    if (rest[0] != '\n' && absl::ascii_isspace(rest[0])) {
      ++offset_;
    } else if (rest.starts_with("//")) {
      offset_ += std::min(rest.find('\n'), rest.size());
    } else if (const size_t end = rest.starts_with("/*") ? rest.find("*/", 2) : rest.npos;
               end != rest.npos) {
      offset_ += end + 2;
    } else {
      break;
    }
  }
  return offset_ != begin;
}

Token::Kind Scanner::SkipToken() {
  const std::string_view rest = text_.substr(offset_);
  if (rest.empty()) return Token::Kind::kEnd;
  size_t size = 1;
  Token::Kind kind = Token::Kind::kOther;
  if (rest[0] == '\n') {
    kind = Token::Kind::kNewline;
  } else if (IsNameCharacter(rest[0])) {
    kind = absl::ascii_isdigit(rest[0]) ? Token::Kind::kNumber : Token::Kind::kName;
    while (size < rest.size() && IsNameCharacter(rest[size])) ++size;
  } else if (rest[0] == '"') {
    // The lexer reports a string or a comment that does not end.
    kind = Token::Kind::kString;
    while (size < rest.size() && rest[size] != '"' && rest[size] != '\n') {
      size += rest[size] == '\\' && size + 1 < rest.size() ? 2 : 1;
    }
    if (size < rest.size() && rest[size] == '"') ++size;
  } else if (rest.starts_with("/*")) {
    size = rest.size();
  } else {
    for (const std::string_view punctuator : kLongPunctuators) {
      if (rest[0] == punctuator[0] && rest.starts_with(punctuator)) size = punctuator.size();
    }
  }
  offset_ += size;
  return kind;
}

bool WouldMerge(char last, char first) {
  return (IsNameCharacter(last) && IsNameCharacter(first)) ||
         (last == '/' && (first == '/' || first == '*'));
}

std::string Spell(const Tokens& tokens) {
  std::string text;
  for (const Token& token : tokens) {
    if (!text.empty() && (token.spaced || WouldMerge(text.back(), token.text[0]))) text += ' ';
    text += token.text;
  }
  return text;
}

std::string Quote(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\' || c == '\n') quoted += '\\';
    quoted += c == '\n' ? 'n' : c;
  }
  return quoted + "\"";
}

}  // namespace cflog::lang::preprocess
