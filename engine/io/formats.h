// The readers and writers behind input.h and output.h.
#pragma once

#include <string>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "engine/io/byte_source.h"
#include "engine/io/context.h"
#include "engine/io/transfer.h"

namespace cflog::engine {

using ByteSink = absl::FunctionRef<absl::Status(std::string_view)>;

absl::Status ReadDelimited(const IoContext& context, const Transfer& transfer, ByteSource& source,
                           RowSink sink);
absl::Status WriteDelimited(const IoContext& context, const Transfer& transfer, RowSource source,
                            ByteSink sink);

absl::Status ReadJson(const IoContext& context, const Transfer& transfer, ByteSource& source,
                      RowSink sink);
absl::Status WriteJson(const IoContext& context, const Transfer& transfer, RowSource source,
                       ByteSink sink);

absl::Status ReadSqlite(const IoContext& context, const Transfer& transfer, RowSink sink);
absl::Status CheckSqlite(const Transfer& transfer);
absl::Status WriteSqlite(const IoContext& context, const Transfer& transfer, RowSource source);

// Puts the file's name before a failure of its ByteSource.
absl::Status Unreadable(const Transfer& transfer, const absl::Status& cause);

}  // namespace cflog::engine
