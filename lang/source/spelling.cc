#include "lang/source/spelling.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "absl/strings/ascii.h"

namespace cflog::lang {
namespace {

constexpr size_t kLongestName = 200;

// Insertions, deletions, replacements and swaps of neighbours.
size_t EditDistance(std::string_view a, std::string_view b) {
  std::vector<size_t> older(b.size() + 1);
  std::vector<size_t> previous(b.size() + 1);
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    older.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min(
          {previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::optional<std::string> NearestName(std::string_view name,
                                       std::span<const std::string> candidates) {
  if (name.size() > kLongestName) return std::nullopt;
  const std::string folded = absl::AsciiStrToLower(std::string(name));
  const size_t tolerance = std::min<size_t>(name.size() / 3, 4);
  std::optional<std::pair<size_t, std::string_view>> best;
  for (const std::string& candidate : candidates) {
    if (candidate == name || candidate.size() > name.size() + tolerance ||
        name.size() > candidate.size() + tolerance) {
      continue;
    }
    const std::pair<size_t, std::string_view> match = {
        EditDistance(folded, absl::AsciiStrToLower(candidate)), candidate};
    if (match.first <= tolerance && (!best || match < *best)) best = match;
  }
  if (!best) return std::nullopt;
  return std::string(best->second);
}

std::string DidYouMean(std::string_view name, std::span<const std::string> candidates) {
  const std::optional<std::string> nearest = NearestName(name, candidates);
  return nearest ? "; did you mean '" + *nearest + "'?" : "";
}

}  // namespace cflog::lang
