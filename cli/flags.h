// The command line, and the pragmas that stand for parts of it.
#pragma once

#include <cflog/cflog.h>

#include <chrono>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace cflog::cli {

enum class Show : uint8_t { kNothing, kAlgebra, kPlan, kErrors };

struct Flags {
  std::string reply;  // To --help or --version. If there is one, nothing else is to be done.

  std::string program_file;
  std::string load_file;
  ProgramOptions program;
  IoOptions io;
  RunOptions run;
  std::vector<std::string> libraries;
  std::vector<std::filesystem::path> library_dirs;
  std::optional<size_t> memory_limit;
  std::optional<std::chrono::nanoseconds> timeout;

  Show show = Show::kNothing;
  std::string profile;  // A file, or "-" for text on standard error.
  std::string save_file;
  std::optional<std::string> query;
  std::optional<std::string> count;
  std::optional<std::string> dot;
  std::optional<uint64_t> limit;
  bool shell = false;
  bool no_warn = false;
  bool verbose = false;

  std::set<std::string> given;  // The long names of the flags on the command line.

  bool AsksQuestions() const { return query || count || dot || shell; }
};

// `arguments` excludes the command's own name.
absl::StatusOr<Flags> ParseFlags(std::vector<std::string> arguments);

// Sets each flag that a pragma names and the command line did not.
absl::Status ApplyPragmas(const std::multimap<std::string, std::string>& pragmas, Flags& flags);

}  // namespace cflog::cli
