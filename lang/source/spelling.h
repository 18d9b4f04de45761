// Suggests what a misspelt name was meant to be.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace cflog::lang {

// The candidate that is fewest edits from `name`, if any is near enough to be a likely slip.
std::optional<std::string> NearestName(std::string_view name,
                                       std::span<const std::string> candidates);

// "; did you mean 'NEAREST'?", or nothing.
std::string DidYouMean(std::string_view name, std::span<const std::string> candidates);

}  // namespace cflog::lang
