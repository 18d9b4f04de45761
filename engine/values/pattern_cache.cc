#include "engine/values/pattern_cache.h"

#include <re2/re2.h>

#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "engine/values/number_text.h"
#include "engine/values/strings.h"

namespace cflog::engine {
namespace {

// Patterns can be data, so there may be any number of them.
constexpr size_t kMaxCachedPatterns = 4096;

// `rest` follows a backslash, and loses what the escape uses.
std::string TranslateEscape(std::string_view& rest, bool in_class) {
  const char c = rest.front();
  rest.remove_prefix(1);
  if (c == 's') return in_class ? "[:space:]" : "[[:space:]]";
  if (c == 'S') return in_class ? "[:^space:]" : "[[:^space:]]";
  if (c == 'b' && in_class) return "\\x08";
  if (c == 'u' && rest.size() >= 4) {
    const std::string_view digits = rest.substr(0, 4);
    rest.remove_prefix(4);
    return Cat("\\x{", digits, "}");
  }
  // Any other letter stands for itself.
  const bool is_letter = absl::ascii_isalpha(c) || !absl::ascii_isascii(c);
  return is_letter && !HasPart("bBcdDfnrtuvwWx", c) ? std::string{c} : std::string{'\\', c};
}

// Soufflé's patterns are ECMAScript's. This respells the few things that RE2 reads otherwise.
std::string InRe2Syntax(std::string_view rest) {
  std::string result;
  bool in_class = false;
  const auto take = [&](std::string_view text, std::string_view replacement) {
    if (!rest.starts_with(text)) return false;
    rest.remove_prefix(text.size());
    result += replacement;
    return true;
  };
  while (!rest.empty()) {
    if (rest.size() > 1 && take("\\", "")) {
      result += TranslateEscape(rest, in_class);
    } else if (in_class && rest.starts_with("[:") && HasPart(rest, ":]")) {
      const std::string_view named_class = rest.substr(0, rest.find(":]") + 2);
      take(named_class, named_class);
    } else if (in_class || !(take(".", "[^\\n\\r]") || take("[^]", "[\\x00-\\xff]") ||
                             take("[]", "[^\\x00-\\xff]"))) {
      in_class = rest.front() == '[' || (in_class && rest.front() != ']');
      take(rest.substr(0, 1), rest.substr(0, 1));
    }
  }
  return result;
}

// Whether Soufflé would refuse the pattern too.
bool IsMalformed(const RE2& pattern) {
  const RE2::ErrorCode code = pattern.error_code();
  return code == RE2::ErrorMissingBracket || code == RE2::ErrorMissingParen ||
         code == RE2::ErrorUnexpectedParen || code == RE2::ErrorTrailingBackslash ||
         code == RE2::ErrorRepeatArgument ||
         (code == RE2::ErrorBadCharRange && !pattern.error_arg().starts_with("[:"));
}

std::string ExplainBadPattern(const RE2& pattern) {
  const std::string& culprit = pattern.error_arg();
  if (pattern.error_code() == RE2::ErrorBadEscape && culprit.size() > 1 &&
      absl::ascii_isdigit(culprit[1])) {
    return Cat(culprit, " is a back-reference, which RE2 leaves out so that matching ",
               "takes linear time; compare the parts with substr instead");
  }
  if (culprit.starts_with("(?=") || culprit.starts_with("(?!") || culprit.starts_with("(?<")) {
    return Cat(culprit, " starts a look-around, which RE2 leaves out so that matching ",
               "takes linear time; add a second match or !match instead");
  }
  if (pattern.error_code() == RE2::ErrorRepeatSize) {
    return Cat(pattern.error(), " (counts must ascend and stay within 1000)");
  }
  return pattern.error();
}

}  // namespace

PatternCache::PatternCache() = default;
PatternCache::~PatternCache() = default;

absl::StatusOr<PatternCache::Outcome> PatternCache::Match(
    core::Word id, std::string_view pattern, std::string_view text,
    const std::function<void(std::string_view)>& warn) {
  auto found = compiled_.find(id);
  if (found == compiled_.end()) {
    RE2::Options options(RE2::Latin1);
    options.set_log_errors(false);
    options.set_never_capture(true);
    auto compiled = std::make_unique<RE2>(InRe2Syntax(pattern), options);
    if (IsMalformed(*compiled)) {
      if (warn) {
        warn(Cat("warning: the pattern ", Excerpt(pattern), " is malformed (", compiled->error(),
                 "), so neither match nor !match holds for it"));
      }
    } else if (!compiled->ok()) {
      return Invalid("cannot match the pattern ", Excerpt(pattern), ": ",
                     ExplainBadPattern(*compiled));
    }
    if (compiled_.size() == kMaxCachedPatterns) compiled_.clear();
    found = compiled_.emplace(id, std::move(compiled)).first;
  }
  if (!found->second->ok()) return Outcome::kMalformed;
  return RE2::FullMatch(text, *found->second) ? Outcome::kMatch : Outcome::kMismatch;
}

}  // namespace cflog::engine
