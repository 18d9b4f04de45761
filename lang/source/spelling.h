// Suggests what a misspelt name was meant to be.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cflog::lang {

// The candidate that is fewest edits from `name`, if any is near enough to be a likely slip.
std::optional<std::string> NearestName(std::string_view name,
                                       std::span<const std::string> candidates);

// "; did you mean 'NEAREST'?", or nothing.
std::string DidYouMean(std::string_view name, std::span<const std::string> candidates);

// The same, among the keys of a map.
template <typename Map>
std::string DidYouMeanKey(std::string_view name, const Map& map) {
  std::vector<std::string> keys;
  keys.reserve(map.size());
  for (const auto& entry : map) keys.push_back(entry.first);
  return DidYouMean(name, keys);
}

}  // namespace cflog::lang
