// Calls the C function of a user-defined functor through libffi.
#pragma once

#include <ffi.h>

#include <memory>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "engine/values/value_store.h"
#include "lang/core/program.h"

namespace cflog::engine {

// A plain functor takes and returns C numbers and strings. A stateful one takes two tables and then
// words, as cflog/functors.h describes.
class ForeignFunction {
 public:
  ForeignFunction(const core::Program& program, const core::UserFunctor& functor,
                  ValueStore& values, std::shared_ptr<void> library, void* address);
  ForeignFunction(const ForeignFunction&) = delete;

  // Comes before any call. Fails for types that the function cannot be given.
  absl::Status Prepare();
  absl::StatusOr<core::Word> Call(std::span<const core::Word> arguments);

 private:
  union Cell {
    uint64_t word;
    uint32_t narrow_word;
    const void* pointer;
  };

  ffi_type* ForeignType(core::TypeId type) const;
  absl::StatusOr<core::Word> CallPlain(std::span<const core::Word> arguments);
  absl::StatusOr<core::Word> CallStateful(std::span<const core::Word> arguments);
  Cell Invoke();

  const core::Program& program_;
  const core::UserFunctor& functor_;
  ValueStore& values_;
  std::shared_ptr<void> library_;
  void* address_;
  ffi_cif interface_{};
  std::vector<ffi_type*> types_;  // These three are parallel to the C parameters.
  std::vector<Cell> cells_;
  std::vector<void*> cell_addresses_;
};

}  // namespace cflog::engine
