#include "cli/command.h"

#include <cflog/cflog.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdlib>
#include <cstring>
#include <iostream>
#include <utility>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_format.h"
#include "cli/console.h"
#include "cli/flags.h"
#include "cli/interrupts.h"
#include "cli/machine.h"
#include "cli/profile_report.h"
#include "cli/shell.h"
#include "cli/try.h"

namespace cflog::cli {
namespace {

using Clock = std::chrono::steady_clock;

absl::Status CheckWritable(const std::filesystem::path& file) {
  const std::filesystem::path folder = file.parent_path() / ".";
  std::error_code ignored;
  const bool is_folder = std::filesystem::is_directory(file, ignored);
  const bool is_device = std::filesystem::is_other(file, ignored);
  if (!is_folder && access((is_device ? file : folder).c_str(), W_OK) == 0) return absl::OkStatus();
  return absl::FailedPreconditionError(absl::StrFormat("cannot write %s: %s", file.string(),
                                                       std::strerror(is_folder ? EISDIR : errno)));
}

class Command {
 public:
  Command(Flags flags, Console& console) : flags_(std::move(flags)), console_(console) {}

  absl::Status Execute() {
    SetLimits();
    CLI_TRY(Timed("open", [&] { return (database_ = Open()).status(); }));
    if (!Loads()) CLI_TRY(ApplyPragmas(database_->pragmas(), flags_));
    if (flags_.show == Show::kErrors) return absl::OkStatus();
    if (flags_.show == Show::kAlgebra) return Print(database_->Algebra());

    SetLimits();  // Pragmas may have changed them.
    ConnectStreams();
    flags_.io.outputs_only = !flags_.AsksQuestions() && flags_.save_file.empty();
    CLI_TRY(CheckDestinations(*database_));
    if (!Loads() || !flags_.libraries.empty()) {
      CLI_TRY(database_->LoadFunctors(flags_.libraries, flags_.library_dirs));
    }
    if (!Loads()) {
      CLI_TRY(Timed("read inputs", [&] { return database_->ReadInputs(flags_.io); }));
      CLI_TRY(Timed("run", [&] { return Run(*database_); }));
    }
    // Saving comes first, so that the work survives an output that is refused.
    if (!flags_.save_file.empty()) {
      CLI_TRY(Timed("save", [&] { return database_->Save(flags_.save_file); }));
    }
    if (WritesOutputs()) {
      CLI_TRY(Timed("write outputs", [&] { return database_->WriteOutputs(flags_.io); }));
    }
    return Answer(*database_);
  }

 private:
  bool Loads() const { return !flags_.load_file.empty(); }

  bool WritesOutputs() const {
    return flags_.show == Show::kNothing && !(Loads() && flags_.AsksQuestions());
  }

  absl::Status Timed(const char* phase, absl::FunctionRef<absl::Status()> work) {
    const Clock::time_point start = Clock::now();
    absl::Status status = work();
    if (flags_.verbose && status.ok()) {
      const std::chrono::duration<double> elapsed = Clock::now() - start;
      console_.Print(absl::StrFormat("cflog: %s: %.3f s\n", phase, elapsed.count()));
    }
    return status;
  }

  static absl::Status Print(const absl::StatusOr<std::string>& text) {
    if (text.ok()) std::cout << *text;
    return text.status();
  }

  absl::StatusOr<Database> Open() {
    if (Loads()) return Database::Load(flags_.load_file);
    flags_.program.warn = [this](std::string_view message) { Warn(message); };
    return Database::FromFile(flags_.program_file, flags_.program);
  }

  void Warn(std::string_view message) {
    if (!flags_.no_warn) console_.Warning(message);
  }

  void SetLimits() {
    Limits& limits = flags_.run.limits;
    limits.memory_bytes = flags_.memory_limit ? *flags_.memory_limit : DefaultMemoryLimit();
    limits.cancel = &InterruptFlag();
    if (flags_.timeout) limits.deadline = started_ + *flags_.timeout;
    flags_.io.limits = limits;
    StartWatchdog(limits.deadline);
  }

  void ConnectStreams() {
    flags_.io.in = &std::cin;
    // Standard output carries nothing but the answers, when there are some.
    const bool answers = flags_.query || flags_.count || flags_.dot;
    flags_.io.out = answers ? nullptr : &std::cout;
    flags_.io.warn = [this](std::string_view message) { Warn(message); };
    flags_.run.warn = flags_.io.warn;
    flags_.run.progress = [this](const Progress& progress) { console_.ShowProgress(progress); };
  }

  absl::Status CheckDestinations(const Database& database) const {
    if (!flags_.save_file.empty()) CLI_TRY(CheckWritable(flags_.save_file));
    if (!flags_.profile.empty() && flags_.profile != "-") CLI_TRY(CheckWritable(flags_.profile));
    return WritesOutputs() ? database.CheckOutputs(flags_.io) : absl::OkStatus();
  }

  // A run that hits a limit still reports its plan and profile: they show what to change.
  absl::Status Run(Database& database) {
    Profile profile;
    std::string plan;
    RunOptions options = flags_.run;
    options.outputs_only = flags_.io.outputs_only;
    if (!flags_.profile.empty()) options.profile = &profile;
    if (flags_.show == Show::kPlan) options.plan = &plan;
    absl::Status status = database.Run(options);
    console_.ClearProgress();
    std::cout << plan;
    if (flags_.profile == "-") {
      console_.Print(ProfileAsText(profile));
    } else if (!flags_.profile.empty()) {
      status.Update(WriteProfile(profile, flags_.program_file, flags_.profile));
    }
    return status;
  }

  absl::StatusOr<Relation> Match(const Database& database, const std::string& body) {
    absl::StatusOr<Relation> matches = database.Query(body, flags_.run);
    console_.ClearProgress();
    return matches;
  }

  absl::Status PrintMatches(const Database& database, const std::string& body) {
    const absl::StatusOr<Relation> matches = Match(database, body);
    CLI_TRY(matches.status());
    const absl::StatusOr<Natural> size = matches->Size();
    CLI_TRY(size.status());
    if (!flags_.limit && *size > flags_.io.max_output_rows) {
      return absl::ResourceExhaustedError(absl::StrFormat(
          "the query has %s rows, more than --max-output-rows=%d; print the first few with "
          "--limit=N, or their number with --count",
          size->ToString(), flags_.io.max_output_rows));
    }
    return matches->Write(std::cout, flags_.limit, flags_.run.limits);
  }

  absl::Status PrintCount(const Database& database, const std::string& body) {
    const absl::StatusOr<Relation> matches = Match(database, body);
    CLI_TRY(matches.status());
    const absl::StatusOr<Natural> size = matches->Size();
    if (size.ok()) std::cout << *size << "\n";
    return size.status();
  }

  absl::Status Answer(Database& database) {
    if (flags_.query)
      CLI_TRY(Timed("query", [&] { return PrintMatches(database, *flags_.query); }));
    if (flags_.count) CLI_TRY(Timed("count", [&] { return PrintCount(database, *flags_.count); }));
    if (flags_.dot) {
      const absl::StatusOr<Relation> relation = database.Get(*flags_.dot);
      CLI_TRY(relation.status());
      CLI_TRY(Print(relation->ToDot()));
    }
    if (!flags_.shell) return absl::OkStatus();
    StopWatchdog();
    return RunShell(database, flags_, console_);
  }

  Flags flags_;
  Console& console_;
  absl::StatusOr<Database> database_;
  const Clock::time_point started_ = Clock::now();
};

// Exits without unwinding: freeing a large database would only make the user wait.
[[noreturn]] void Exit(absl::Status status, Console& console) {
  status.Update(FlushStandardOutput());
  if (!status.ok()) console.Error(status);
  std::exit(status.ok() ? kSuccess : kFailure);
}

}  // namespace

void RunCommand(std::vector<std::string> arguments) {
  Console console;
  absl::StatusOr<Flags> flags = ParseFlags(std::move(arguments));
  if (!flags.ok()) {
    console.Error(flags.status());
    console.Print("Try `cflog --help`.\n");
    std::exit(kUsageError);
  }
  if (!flags->reply.empty()) {
    std::cout << flags->reply;
    Exit(absl::OkStatus(), console);
  }
  Command command(*std::move(flags), console);
  Exit(command.Execute(), console);
}

}  // namespace cflog::cli
