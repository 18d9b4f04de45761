#include <cstdlib>
#include <fstream>
#include <string>
#include <system_error>

#include "tests/fuzz/targets.h"

namespace cflog::fuzz {
namespace {

struct Folder {
  Folder() {
    if (mkdtemp(path.data()) == nullptr) throw std::system_error(errno, std::generic_category());
  }
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::string path = std::filesystem::temp_directory_path() / "cflog-fuzz-XXXXXX";
};

}  // namespace

std::filesystem::path WriteScratchFile(std::string_view name, std::string_view contents) {
  static const Folder folder;
  std::filesystem::path file = std::filesystem::path(folder.path) / name;
  std::filesystem::remove(file);  // Some file systems flush a file that is overwritten.
  std::ofstream(file, std::ios::binary) << contents;
  return file;
}

}  // namespace cflog::fuzz
