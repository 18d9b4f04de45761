// Runs the regular expressions of `match`, compiling each once.
#pragma once

#include <cstdint>
#include <functional>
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
  enum class Outcome : uint8_t { kMatch, kMismatch, kMalformed };

  PatternCache();
  ~PatternCache();

  // Matches all of `text`, byte by byte. `id` is the symbol that spells `pattern`. A malformed
  // pattern gets one warning; a well-formed one that RE2 cannot run is a failure.
  absl::StatusOr<Outcome> Match(core::Word id, std::string_view pattern, std::string_view text,
                                const std::function<void(std::string_view)>& warn);

 private:
  // Unlike Abseil's tables, this one survives a failed allocation.
  std::unordered_map<core::Word, std::unique_ptr<re2::RE2>> compiled_;
};

}  // namespace cflog::engine
