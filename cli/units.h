// Sizes and durations as people write them.
#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <string>

namespace cflog::cli {

// Reads a positive size such as "4096", "50M" or "1.5GiB". K, M, G and T are powers of 1024.
std::optional<size_t> ParseBytes(const std::string& text);

// Reads a positive number of seconds, or a duration such as "500ms" or "1h30m".
std::optional<std::chrono::nanoseconds> ParseDuration(const std::string& text);

std::string FormatBytes(double bytes);

// With thousands separators while a double is exact, and in scientific notation beyond.
std::string FormatCount(double count);

}  // namespace cflog::cli
