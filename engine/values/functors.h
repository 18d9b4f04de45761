// What the functors, comparators and ranges of the core language compute, one row at a time.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "engine/values/value_store.h"
#include "lang/core/program.h"

namespace cflog::engine {

class PatternCache;

// Serves one thread at a time. The program and the store must outlive it.
class Functors {
 public:
  using Arguments = std::span<const core::Word>;
  using Callable = std::function<absl::StatusOr<core::Word>(Arguments)>;

  Functors(const core::Program& program, ValueStore& values);
  ~Functors();

  // Whether some arguments make Apply or Holds fail.
  static bool CanFail(const core::Program& program, const core::Operation& operation);
  static bool CanFail(core::Comparator comparator);

  // False on a failure, such as a division by zero.
  bool Apply(const core::Operation& operation, Arguments arguments, core::Word* result);

  // Absent on a failure, such as a pattern that cannot be run.
  std::optional<bool> Holds(core::Comparator comparator, core::TypeId type, core::Word left,
                            core::Word right);

  // `arguments` are the begin, the end and optionally the step. Stops, and returns false, when
  // `visit` returns false.
  bool ForEachInRange(core::TypeId type, Arguments arguments,
                      absl::FunctionRef<bool(core::Word)> visit);

  // The cause of the latest failure. A user functor's own status keeps its code.
  const std::string& failure() const { return failure_; }
  absl::StatusCode failure_code() const { return failure_code_; }

  // Gives a declared functor its code, once. Applying one that has none is a failure.
  absl::Status Define(std::string_view name, Callable callable);
  // Finds the functors that rules use and that are still undefined in shared libraries: "m" names
  // libm.so. With no libraries named, looks in libfunctors.so.
  absl::Status Load(std::span<const std::string> libraries,
                    std::span<const std::filesystem::path> library_dirs);

  // Hears of malformed patterns, which fail no run.
  using WarningHandler = std::function<void(std::string_view message)>;
  void set_warning_handler(WarningHandler warn) { warn_ = std::move(warn); }

  // The next result of autoinc(), which a saved database carries over.
  core::Word counter() const { return counter_; }
  void set_counter(core::Word counter) { counter_ = counter; }

 private:
  friend class Accumulator;

  bool Fail(std::string_view cause, absl::StatusCode code = absl::StatusCode::kInvalidArgument);
  bool ApplyArithmetic(const core::Operation& operation, Arguments arguments, core::Word* result);
  bool ApplyUser(const core::Operation& operation, Arguments arguments, core::Word* result);
  bool Convert(const core::Operation& operation, core::Word word, core::Word* result);
  bool Reinterpret(const core::Operation& operation, core::Word word, core::Word* result);
  core::Word Concatenate(Arguments symbols);
  core::Word Substring(Arguments arguments);
  core::Word Extremum(const core::Operation& operation, Arguments arguments) const;
  bool Less(core::TypeId type, core::Word left, core::Word right) const;
  bool Equal(core::TypeId type, core::Word left, core::Word right) const;
  bool ForEachWideInRange(uint32_t bits, Arguments arguments,
                          absl::FunctionRef<bool(core::Word)> visit);

  const core::Program& program_;
  ValueStore& values_;
  std::unique_ptr<PatternCache> patterns_;
  std::vector<Callable> user_functors_;  // Parallel to Program::functors.
  WarningHandler warn_;
  core::Word counter_ = 0;
  std::string scratch_;
  std::string failure_;
  absl::StatusCode failure_code_ = absl::StatusCode::kOk;
};

// Folds the targets of one group of an aggregate. The result does not depend on their order.
class Accumulator {
 public:
  Accumulator(Functors& functors, core::Aggregator aggregator, core::TypeId type);

  // A count ignores `target`.
  void Add(core::Word target);
  // For a count only: adds a number of rows at once, given least significant limb first.
  void AddCount(std::span<const core::Word> rows);

  // Absent for the minimum, maximum or mean of no rows, and on a failure.
  std::optional<core::Word> Finish();
  // Whether Finish failed, with a count that does not fit its type. Functors::failure() says so.
  bool failed() const { return failed_; }

 private:
  std::optional<core::Word> FinishCount();
  core::Word SumFloats();

  Functors* functors_;
  core::Aggregator aggregator_;
  core::TypeId type_;
  uint64_t rows_ = 0;
  core::Word value_ = 0;
  core::Limbs total_;               // Of AddCount, or of a wide sum.
  std::vector<core::Word> floats_;  // Rounding depends on order, so these are summed last, sorted.
  bool failed_ = false;
};

}  // namespace cflog::engine
