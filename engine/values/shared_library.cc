#include "engine/values/shared_library.h"

#include <dlfcn.h>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "engine/values/foreign_function.h"

namespace cflog::engine {

SharedLibraries::SharedLibraries(std::span<const std::string> names,
                                 std::span<const std::filesystem::path> dirs) {
  const std::filesystem::path here = ".";
  if (dirs.empty()) dirs = {&here, 1};
  if (names.empty()) Open("functors", dirs);
  for (const std::string& name : names) Open(name, dirs);
}

void SharedLibraries::Open(const std::string& name, std::span<const std::filesystem::path> dirs) {
  std::filesystem::path file = absl::StrCat("lib", name, ".so");
  for (const std::filesystem::path& dir : dirs) {
    std::error_code ignored;
    if (!std::filesystem::exists(dir / file, ignored)) continue;
    file = dir / file;
    break;
  }
  void* handle = dlopen(file.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (handle == nullptr) {
    outcomes_.emplace_back(dlerror());
    return;
  }
  handles_.push_back(std::shared_ptr<void>(handle, dlclose));
  outcomes_.push_back(absl::StrCat(file.string(), " has no extern \"C\" function of that name"));
}

absl::StatusOr<Functors::Callable> SharedLibraries::Bind(const core::Program& program,
                                                         const core::UserFunctor& functor,
                                                         ValueStore& values) const {
  const std::string place = absl::StrCat(functor.location.file, ":", functor.location.line, ":",
                                         functor.location.column, ": error: ");
  for (const std::shared_ptr<void>& library : handles_) {
    void* address = dlsym(library.get(), functor.name.c_str());
    if (address == nullptr) continue;
    auto function = std::make_shared<ForeignFunction>(program, functor, values, library, address);
    if (const absl::Status status = function->Prepare(); !status.ok()) {
      return absl::UnimplementedError(absl::StrCat(
          place, "cannot call functor ", functor.name, " in a shared library: ", status.message(),
          "; define it with Database::DefineFunctor instead"));
    }
    return [function](Functors::Arguments arguments) { return function->Call(arguments); };
  }
  return absl::NotFoundError(absl::StrCat(place, "cannot find the code of functor ", functor.name,
                                          ": ", absl::StrJoin(outcomes_, "; "),
                                          "; name its library with -l and the folder with -L"));
}

}  // namespace cflog::engine
