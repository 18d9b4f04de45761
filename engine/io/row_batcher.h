// Formats rows in batches, a batch to a thread, and writes the texts in order.
#pragma once

#include <cstddef>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "engine/io/context.h"
#include "engine/io/formats.h"

namespace cflog::engine {

// Appends one row to `text`, on any thread. If the format cannot carry one of its values, says so
// in `doubt`, unless that holds something already.
using RowFormatter = absl::FunctionRef<void(RowView row, std::string& text, std::string& doubt)>;

// Puts `separator` between rows, and warns of the first doubt.
absl::Status WriteFormatted(const IoContext& context, const Transfer& transfer, RowSource source,
                            RowFormatter format, std::string_view separator, ByteSink sink);

}  // namespace cflog::engine
