#include "engine/values/shared_library.h"

#include <dlfcn.h>
#include <ffi.h>

#include <algorithm>
#include <utility>

#include "absl/container/inlined_vector.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "engine/values/words.h"

namespace cflog::engine {
namespace {

// Null for the kinds that C cannot express.
ffi_type* ForeignType(core::Kind kind, uint32_t word_bits) {
  const bool narrow = word_bits == 32;
  // clang-format off
  switch (kind) {
    case core::Kind::kSigned: return narrow ? &ffi_type_sint32 : &ffi_type_sint64;
    case core::Kind::kUnsigned: return narrow ? &ffi_type_uint32 : &ffi_type_uint64;
    case core::Kind::kFloat: return narrow ? &ffi_type_float : &ffi_type_double;
    case core::Kind::kSymbol: return &ffi_type_pointer;
    default: return nullptr;
  }
  // clang-format on
}

union ForeignValue {
  uint64_t word;
  uint32_t narrow_word;
  const char* text;
};

class ForeignFunction {
 public:
  ForeignFunction(std::shared_ptr<void> library, void* address, uint32_t word_bits,
                  ValueStore& values)
      : library_(std::move(library)), address_(address), word_bits_(word_bits), values_(values) {}

  absl::Status Prepare(const core::Program& program, const core::UserFunctor& functor) {
    if (functor.stateful) {
      return absl::UnimplementedError("it is stateful, so it needs Soufflé's own C++ tables");
    }
    for (const core::TypeId type : functor.parameters) {
      parameters_.push_back(ForeignType(program.types[type].kind, word_bits_));
    }
    ffi_type* result = ForeignType(program.types[functor.result].kind, word_bits_);
    if (result == nullptr || std::count(parameters_.begin(), parameters_.end(), nullptr) > 0 ||
        ffi_prep_cif(&interface_, FFI_DEFAULT_ABI, parameters_.size(), result,
                     parameters_.data()) != FFI_OK) {
      return absl::UnimplementedError("C functions take and return only numbers and symbols");
    }
    return absl::OkStatus();
  }

  absl::StatusOr<core::Word> Call(Functors::Arguments arguments) {
    absl::InlinedVector<ForeignValue, 8> foreign(arguments.size());
    absl::InlinedVector<void*, 8> addresses;
    for (size_t i = 0; i < arguments.size(); ++i) {
      if (parameters_[i] == &ffi_type_pointer) {
        foreign[i].text = values_.symbol(arguments[i]).data();
      } else if (word_bits_ == 32) {
        foreign[i].narrow_word = static_cast<uint32_t>(arguments[i]);
      } else {
        foreign[i].word = arguments[i];
      }
      addresses.push_back(&foreign[i]);
    }
    ForeignValue result{};
    ffi_call(&interface_, FFI_FN(address_), &result, addresses.data());
    if (interface_.rtype == &ffi_type_float) return result.narrow_word;
    if (interface_.rtype != &ffi_type_pointer) return Truncate(result.word, word_bits_);
    if (result.text == nullptr) return absl::InvalidArgumentError("it returned a null symbol");
    return values_.InternSymbol(result.text);
  }

 private:
  std::shared_ptr<void> library_;
  void* address_;
  uint32_t word_bits_;
  ValueStore& values_;
  std::vector<ffi_type*> parameters_;
  ffi_cif interface_{};
};

}  // namespace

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
    auto function = std::make_shared<ForeignFunction>(library, address, program.word_bits, values);
    if (const absl::Status status = function->Prepare(program, functor); !status.ok()) {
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
