// Finds user-defined functors in shared libraries.
#pragma once

#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "engine/values/functors.h"
#include "engine/values/value_store.h"
#include "lang/core/program.h"

namespace cflog::engine {

class SharedLibraries {
 public:
  // Looks for each in `dirs`, or the current folder if there are none, then where the system does.
  SharedLibraries(std::span<const std::string> names, std::span<const std::filesystem::path> dirs);

  // The callable keeps its library loaded. The program and the store must outlive it.
  absl::StatusOr<Functors::Callable> Bind(const core::Program& program,
                                          const core::UserFunctor& functor,
                                          ValueStore& values) const;

 private:
  void Open(const std::string& name, std::span<const std::filesystem::path> dirs);

  std::vector<std::shared_ptr<void>> handles_;
  std::vector<std::string> outcomes_;  // For each name, to explain a functor that none defines.
};

}  // namespace cflog::engine
