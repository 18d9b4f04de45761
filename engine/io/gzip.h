// The gzip format, through zlib.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "engine/io/byte_source.h"

struct z_stream_s;

namespace cflog::engine {

// Decompresses `source` if it starts as gzip does, and otherwise returns it.
absl::StatusOr<OwnedSource> GunzipIfCompressed(OwnedSource source);

class GzipCompressor {
 public:
  GzipCompressor();
  ~GzipCompressor();

  // Each returns the next part of the compressed stream, valid until the next call.
  std::string_view Add(std::string_view bytes);
  std::string_view Finish();

 private:
  void Deflate(std::string_view bytes, int flush);

  std::unique_ptr<z_stream_s> stream_;
  std::string compressed_;
};

}  // namespace cflog::engine
