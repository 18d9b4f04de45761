#include "engine/values/foreign_function.h"

#include <algorithm>
#include <exception>
#include <new>
#include <utility>

#include "engine/values/casts.h"
#include "engine/values/functor_tables.h"
#include "engine/values/strings.h"
#include "engine/values/words.h"

namespace cflog::engine {

ForeignFunction::ForeignFunction(const core::Program& program, const core::UserFunctor& functor,
                                 ValueStore& values, std::shared_ptr<void> library, void* address)
    : program_(program),
      functor_(functor),
      values_(values),
      library_(std::move(library)),
      address_(address) {}

absl::Status ForeignFunction::Prepare() {
  if (functor_.stateful) types_.assign(2, &ffi_type_pointer);
  for (const core::TypeId type : functor_.parameters) types_.push_back(ForeignType(type));
  ffi_type* result = ForeignType(functor_.result);
  if (result == nullptr || std::count(types_.begin(), types_.end(), nullptr) > 0 ||
      ffi_prep_cif(&interface_, FFI_DEFAULT_ABI, types_.size(), result, types_.data()) != FFI_OK) {
    return absl::UnimplementedError(
        "a C function cannot take or return bits(N), nor a record unless it is stateful");
  }
  cells_.resize(types_.size());
  for (Cell& cell : cells_) cell_addresses_.push_back(&cell);
  return absl::OkStatus();
}

absl::StatusOr<core::Word> ForeignFunction::Call(std::span<const core::Word> arguments) {
  try {
    return functor_.stateful ? CallStateful(arguments) : CallPlain(arguments);
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception& exception) {
    return Invalid(exception.what());
  }
}

// Null for what the function cannot be given.
ffi_type* ForeignFunction::ForeignType(core::TypeId type) const {
  const core::Kind kind = program_.types[type].kind;
  if (functor_.stateful && kind != core::Kind::kWide) return &ffi_type_sint64;
  const bool narrow = program_.word_bits == 32;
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

absl::StatusOr<core::Word> ForeignFunction::CallPlain(std::span<const core::Word> arguments) {
  for (size_t i = 0; i < arguments.size(); ++i) {
    if (types_[i] == &ffi_type_pointer) {
      cells_[i].pointer = values_.symbol(arguments[i]).data();
    } else if (program_.word_bits == 32) {
      cells_[i].narrow_word = static_cast<uint32_t>(arguments[i]);
    } else {
      cells_[i].word = arguments[i];
    }
  }
  const Cell result = Invoke();
  if (interface_.rtype == &ffi_type_float) return result.narrow_word;
  if (interface_.rtype != &ffi_type_pointer) return Truncate(result.word, program_.word_bits);
  if (result.pointer == nullptr) return Invalid("it returned a null symbol");
  return values_.InternSymbol(static_cast<const char*>(result.pointer));
}

absl::StatusOr<core::Word> ForeignFunction::CallStateful(std::span<const core::Word> arguments) {
  const uint32_t bits = program_.word_bits;
  FunctorTables tables(values_, bits);
  cells_[0].pointer = tables.symbols();
  cells_[1].pointer = tables.records();
  for (size_t i = 0; i < arguments.size(); ++i) {
    const core::Type& type = program_.types[functor_.parameters[i]];
    cells_[2 + i].word = AsSigned(OrdinalOf(values_, type, arguments[i]), bits);
  }
  const core::Word ordinal = Truncate(Invoke().word, bits);
  const core::Type& type = program_.types[functor_.result];
  if (const std::optional<core::Word> word = FromOrdinal(values_, type, ordinal)) return *word;
  return Invalid("it returned ", AsSigned(ordinal, bits), ", which is no ", type.name);
}

ForeignFunction::Cell ForeignFunction::Invoke() {
  Cell result{};
  ffi_call(&interface_, FFI_FN(address_), &result, cell_addresses_.data());
  return result;
}

}  // namespace cflog::engine
