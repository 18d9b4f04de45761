// Text as editors and spreadsheets save it.
#pragma once

#include <string_view>

#include "absl/status/statusor.h"
#include "engine/io/byte_source.h"

namespace cflog::engine {

// Drops a byte-order mark, and turns UTF-16 and UTF-32 into UTF-8. Other text keeps its exact
// bytes. Refuses the binary formats that people mistake for text.
absl::StatusOr<OwnedSource> DecodeText(OwnedSource source);

bool IsUtf8(std::string_view text);

}  // namespace cflog::engine
