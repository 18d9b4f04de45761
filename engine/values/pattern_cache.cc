#include "engine/values/pattern_cache.h"

#include <re2/re2.h>

#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "engine/values/number_text.h"

namespace cflog::engine {
namespace {

// Patterns can be data, so there may be any number of them.
constexpr size_t kMaxCachedPatterns = 4096;

std::string ExplainBadPattern(const RE2& pattern) {
  const std::string& culprit = pattern.error_arg();
  if (pattern.error_code() == RE2::ErrorBadEscape && culprit.size() > 1 &&
      absl::ascii_isdigit(culprit[1])) {
    return absl::StrCat(culprit, " is a back-reference, which RE2 leaves out so that matching ",
                        "takes linear time; compare the parts with substr instead");
  }
  if (culprit.starts_with("(?=") || culprit.starts_with("(?!") || culprit.starts_with("(?<")) {
    return absl::StrCat(culprit, " starts a look-around, which RE2 leaves out so that matching ",
                        "takes linear time; add a second match or !match instead");
  }
  if (pattern.error_code() == RE2::ErrorRepeatSize) {
    return absl::StrCat(pattern.error(), " (counts must ascend and stay within 1000)");
  }
  return pattern.error();
}

}  // namespace

PatternCache::PatternCache() = default;
PatternCache::~PatternCache() = default;

absl::StatusOr<bool> PatternCache::Matches(core::Word id, std::string_view pattern,
                                           std::string_view text) {
  auto found = compiled_.find(id);
  if (found == compiled_.end()) {
    RE2::Options options(RE2::Latin1);
    options.set_log_errors(false);
    options.set_never_capture(true);
    auto compiled = std::make_unique<RE2>(pattern, options);
    if (!compiled->ok()) {
      return absl::InvalidArgumentError(absl::StrCat("cannot match the pattern ", Excerpt(pattern),
                                                     ": ", ExplainBadPattern(*compiled)));
    }
    if (compiled_.size() == kMaxCachedPatterns) compiled_.clear();
    found = compiled_.emplace(id, std::move(compiled)).first;
  }
  return RE2::FullMatch(text, *found->second);
}

}  // namespace cflog::engine
