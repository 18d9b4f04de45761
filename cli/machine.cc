#include "cli/machine.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <fstream>
#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_split.h"

namespace cflog::cli {
namespace {

namespace fs = std::filesystem;

// A group without a limit has no such file, or "max" in it.
size_t ReadLimit(const fs::path& file) {
  size_t limit = 0;
  return std::ifstream(file) >> limit ? limit : SIZE_MAX;
}

size_t TightestOnPath(fs::path folder, const fs::path& group, const char* file_name) {
  size_t limit = ReadLimit(folder / file_name);
  for (const fs::path& part : group.relative_path()) {
    folder /= part;
    limit = std::min(limit, ReadLimit(folder / file_name));
  }
  return limit;
}

}  // namespace

std::optional<size_t> CgroupMemoryLimit(const fs::path& root) {
  const fs::path mount = root / "sys/fs/cgroup";
  size_t limit = SIZE_MAX;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::vector<std::string> fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() != 3) continue;
    const std::string& controllers = fields[1];
    if (controllers.empty()) {
      limit = std::min(limit, TightestOnPath(mount, fields[2], "memory.max"));
    } else if (absl::StrContains(controllers, "memory")) {
      limit = std::min(limit, TightestOnPath(mount / "memory", fields[2], "memory.limit_in_bytes"));
    }
  }
  if (limit == SIZE_MAX) return std::nullopt;
  return limit;
}

size_t DefaultMemoryLimit() {
  size_t allowed = CgroupMemoryLimit("/").value_or(SIZE_MAX);
  if (const int64_t pages = sysconf(_SC_PHYS_PAGES); pages > 0) {
    allowed = std::min<size_t>(allowed, pages * sysconf(_SC_PAGESIZE));
  }
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0) allowed = std::min<size_t>(allowed, limit.rlim_cur);
  }
  return allowed / 4 * 3;
}

}  // namespace cflog::cli
