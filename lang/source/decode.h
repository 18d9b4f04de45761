// Reads text as editors really save it.
#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace cflog::lang {

// Drops a byte-order mark, turns UTF-16 (with or without a mark) into UTF-8, and CRLF or CR line
// ends into LF. All other bytes are kept. Fails on malformed UTF-16, naming the line.
absl::StatusOr<std::string> DecodeText(std::string bytes);

}  // namespace cflog::lang
