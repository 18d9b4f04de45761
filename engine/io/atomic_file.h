// Replaces a file whole or not at all.
#pragma once

#include <filesystem>
#include <string_view>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace cflog::engine {

// Bytes go to a temporary file beside the destination, which Commit renames. Without a Commit the
// destination stays as it was. A symbolic link is followed, and an earlier file's permissions are
// kept. A device or a pipe, such as /dev/null, cannot be replaced and is written directly.
class AtomicFile {
 public:
  enum class Sync : bool { kNo, kYes };  // kYes also survives a loss of power.

  static absl::StatusOr<AtomicFile> Create(const std::filesystem::path& path);
  // Whether Create would succeed. Leaves nothing behind.
  static absl::Status Check(const std::filesystem::path& path);
  // Create, Write and Commit at once.
  static absl::Status Replace(const std::filesystem::path& path, std::string_view contents,
                              Sync sync = Sync::kNo);

  AtomicFile(AtomicFile&& other) noexcept;
  AtomicFile& operator=(AtomicFile&&) = delete;
  ~AtomicFile();

  // Unbuffered: pass large pieces.
  absl::Status Write(std::string_view bytes);
  absl::Status Commit(Sync sync = Sync::kNo);

 private:
  explicit AtomicFile(std::filesystem::path path);

  absl::Status OpenTemporary();
  absl::Status NameTemporary();
  absl::Status Failure(int error) const;

  std::filesystem::path path_;         // As the caller gave it, for messages.
  std::filesystem::path destination_;  // With links followed. Empty when writing directly.
  std::filesystem::path temporary_;    // Empty while the file has no name.
  int descriptor_ = -1;
};

}  // namespace cflog::engine
