// Runs the regular expressions of `match`, compiling each once.
#pragma once

#include <memory>
#include <string_view>
#include <unordered_map>

#include "absl/status/statusor.h"
#include "lang/core/program.h"

namespace re2 {
class RE2;
}  // namespace re2

namespace cflog::engine {

class PatternCache {
 public:
  PatternCache();
  ~PatternCache();

  // Whether all of `text` matches, byte by byte. `id` is the symbol that spells `pattern`.
  absl::StatusOr<bool> Matches(core::Word id, std::string_view pattern, std::string_view text);

 private:
  // Unlike Abseil's tables, this one survives a failed allocation.
  std::unordered_map<core::Word, std::unique_ptr<re2::RE2>> compiled_;
};

}  // namespace cflog::engine
