#include "cli/flags.h"

#include <CLI/CLI.hpp>
#include <algorithm>
#include <array>
#include <functional>
#include <thread>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "cli/units.h"

namespace cflog::cli {
namespace {

using Text = const std::string&;

// The flags that take effect after the program is read, and so can come from its pragmas.
constexpr std::array kPragmaFlags = {"fact-dir",       "output-dir", "jobs",         "no-warn",
                                     "verbose",        "libraries",  "library-dir",  "profile",
                                     "layout",         "strategy",   "memory-limit", "timeout",
                                     "max-output-rows"};

// Soufflé's flags that only tune Soufflé.
constexpr std::array kIgnoredSwitches = {"-c,--compile", "-C,--compile-many", "--emit-statistics",
                                         "--profile-frequency"};
constexpr std::array kIgnoredOptions = {"-m,--magic-transform", "--magic-transform-exclude",
                                        "-z,--disable-transformers", "--inline-exclude",
                                        "-a,--auto-schedule"};

struct RefusedFlag {
  const char* names;
  const char* advice;
};

constexpr const char* kEmbedInstead =
    "cflog generates no code. Run the program directly, or embed it with <cflog/cflog.h>";
constexpr std::array<RefusedFlag, 9> kRefusedFlags = {{
    {"-o,--dl-program", kEmbedInstead},
    {"-g,--generate", kEmbedInstead},
    {"-G,--generate-many", kEmbedInstead},
    {"-N,--generate-namespace", kEmbedInstead},
    {"-s,--swig", kEmbedInstead},
    {"-r,--debug-report", "use --show=algebra, --show=plan or --profile=FILE.html instead"},
    {"-t,--provenance", "use --shell instead, and ask `why FACT` there"},
    {"--live-profile", "use --profile instead; a terminal shows progress by itself"},
    {"--preprocessor",
     "the preprocessor is built in. To use another, run it first and pass --no-preprocessor"},
}};

[[noreturn]] void Reject(Text value, Text expected) {
  throw CLI::ValidationError(absl::StrFormat("expected %s, not '%s'", expected, value));
}

template <typename T>
T Require(std::optional<T> parsed, Text value, Text expected) {
  if (!parsed) Reject(value, expected);
  return *parsed;
}

template <typename T>
T Choose(Text value, const std::vector<std::pair<std::string, T>>& choices) {
  std::vector<std::string> names;
  for (const auto& [name, choice] : choices) {
    if (name == value) return choice;
    names.push_back(name);
  }
  Reject(value, "one of " + absl::StrJoin(names, ", "));
}

uint64_t ParseRowCount(Text value) {
  uint64_t count = 0;
  if (!absl::SimpleAtoi(value, &count)) Reject(value, "a number of rows");
  return count;
}

int ParseJobs(Text value) {
  const int cores = std::max<int>(1, std::thread::hardware_concurrency());
  int jobs = 0;
  if (value != "auto" && (!absl::SimpleAtoi(value, &jobs) || jobs < 0)) {
    Reject(value, "a number of threads or 'auto'");
  }
  return jobs == 0 ? cores : std::min(jobs, cores);
}

void AppendWords(Text value, std::vector<std::string>& words) {
  for (const absl::string_view word : absl::StrSplit(value, ' ', absl::SkipEmpty())) {
    words.emplace_back(word);
  }
}

void AddPragma(Text value, ProgramOptions& options) {
  const std::pair<std::string, std::string> pragma =
      absl::StrSplit(value, absl::MaxSplits(absl::ByAnyChar(":="), 1));
  options.pragmas[pragma.first] = pragma.second;
}

// Declares every flag to CLI11, each with the code that stores it in a Flags.
class Parser {
 public:
  explicit Parser(Flags& flags)
      : flags_(flags), app_("Runs a Datalog program written in Soufflé's dialect.", "cflog") {
    app_.get_formatter()->column_width(32);
    app_.footer(
        "Exit status: 0 on success, 1 for an error in the program or its facts or a limit\n"
        "reached, 2 for a wrong command line. `man cflog` says more.");
    app_.set_version_flag("--version", absl::StrCat("cflog ", std::string(Version())));
    app_.add_option("PROGRAM.dl", flags_.program_file, "The program to run")->type_name("");
    DeclareFiles();
    DeclareLanguage();
    DeclareQuestions();
    DeclareLimits();
    DeclareInsight();
    DeclareSouffleOnly();
  }

  absl::Status Parse(std::vector<std::string> arguments) {
    std::reverse(arguments.begin(), arguments.end());
    try {
      app_.parse(arguments);
    } catch (const CLI::CallForHelp&) {
      flags_.reply = app_.help();
    } catch (const CLI::CallForVersion& version) {
      flags_.reply = absl::StrCat(version.what(), "\n");
    } catch (const CLI::Error& error) {
      return absl::InvalidArgumentError(error.what());
    }
    return absl::OkStatus();
  }

 private:
  // A repeated flag is stored again: it adds to a list, and otherwise the last one wins.
  void Option(Text names, Text value_name, Text help, const std::function<void(Text)>& store) {
    const std::string name = names.substr(names.find("--") + 2);
    const auto store_all = [this, name, store](const CLI::results_t& values) {
      flags_.given.insert(name);
      try {
        std::for_each(values.begin(), values.end(), store);
      } catch (const CLI::ValidationError& error) {
        throw CLI::ValidationError("--" + name, error.what());
      }
      return true;
    };
    app_.add_option(names, store_all, help)->type_name(value_name)->take_all()->group(group_);
  }

  void Switch(Text names, Text help, const std::function<void()>& store) {
    app_.add_flag_callback(names, store, help)->group(group_);
  }

  void DeclareFiles() {
    group_ = "Files";
    Option("-F,--fact-dir", "DIR", "Read fact files from DIR (default: .)",
           [this](Text value) { flags_.io.fact_dir = value; });
    Option("-D,--output-dir", "DIR", "Write results to DIR, or with - to standard output",
           [this](Text value) { flags_.io.output_dir = value; });
    Option("--save", "FILE", "Save the program, facts and results as a database",
           [this](Text value) { flags_.save_file = value; });
    Option("--load", "FILE", "Open a saved database in place of a program",
           [this](Text value) { flags_.load_file = value; });
    Option("-j,--jobs", "N|auto", "Use N threads for input and output",
           [this](Text value) { flags_.io.threads = ParseJobs(value); });
  }

  void DeclareLanguage() {
    group_ = "Language";
    Option("-I,--include-dir", "DIR", "Look for included files in DIR",
           [this](Text value) { flags_.program.include_dirs.emplace_back(value); });
    Option("-M,--macro", "'NAME=TEXT ...'", "Define preprocessor macros",
           [this](Text value) { AppendWords(value, flags_.program.macros); });
    Option("-P,--pragma", "KEY:VALUE", "Set a pragma, overriding the program's",
           [this](Text value) { AddPragma(value, flags_.program); });
    Option("-l,--libraries", "NAME", "Take functors from libNAME.so",
           [this](Text value) { AppendWords(value, flags_.libraries); });
    Option("-L,--library-dir", "DIR", "Look for functor libraries in DIR",
           [this](Text value) { flags_.library_dirs.emplace_back(value); });
    Option("--word-size", "32|64", "Bits in a number (default: 64)", [this](Text value) {
      flags_.program.word_size = Choose<int>(value, {{"32", 32}, {"64", 64}});
    });
    Switch("--legacy", "Accept the legacy syntax", [this] { flags_.program.legacy = true; });
    Switch("--no-preprocessor", "Do not preprocess the program",
           [this] { flags_.program.preprocess = false; });
    Switch("-w,--no-warn", "Print no warnings", [this] { flags_.no_warn = true; });
  }

  void DeclareQuestions() {
    group_ = "Questions";
    Option("--query", "BODY", "Print the matches of a rule body",
           [this](Text value) { flags_.query = value; });
    Option("--limit", "N", "Print only the first N matches",
           [this](Text value) { flags_.limit = ParseRowCount(value); });
    Option("--count", "BODY", "Print the exact number of matches",
           [this](Text value) { flags_.count = value; });
    Option("--dot", "RELATION", "Print a small relation's diagram for Graphviz",
           [this](Text value) { flags_.dot = value; });
    Switch("--shell", "Open a prompt for queries, new facts and `why`",
           [this] { flags_.shell = true; });
  }

  void DeclareLimits() {
    group_ = "Limits";
    Option("--memory-limit", "SIZE", "Stop at SIZE, such as 4G (default: 3/4 of what there is)",
           [this](Text value) {
             flags_.memory_limit = Require(ParseBytes(value), value, "a size such as 500M or 4G");
           });
    Option("--timeout", "TIME", "Stop after TIME, such as 90, 10m or 2h", [this](Text value) {
      flags_.timeout = Require(ParseDuration(value), value, "a time such as 90, 10m or 2h");
    });
    Option("--max-output-rows", "N", "Refuse to write more rows (default: one billion)",
           [this](Text value) { flags_.io.max_output_rows = ParseRowCount(value); });
  }

  void DeclareInsight() {
    using Layout = RunOptions::Layout;
    using Strategy = RunOptions::Strategy;
    group_ = "Insight";
    Option("-p,--profile", "[=FILE]", "Report time and size; FILE may be .json, .html or .txt",
           [this](Text value) { flags_.profile = value; });
    Option("--show", "WHAT", "Print the algebra, the plan or parse-errors, not results",
           [this](Text value) {
             flags_.show = Choose<Show>(value, {{"algebra", Show::kAlgebra},
                                                {"plan", Show::kPlan},
                                                {"parse-errors", Show::kErrors}});
           });
    Option("--strategy", "NAME", "auto, symbolic or probing", [this](Text value) {
      flags_.run.strategy = Choose<Strategy>(value, {{"auto", Strategy::kAuto},
                                                     {"symbolic", Strategy::kSymbolic},
                                                     {"probing", Strategy::kProbing}});
    });
    Option("--layout", "NAME", "auto or interleaved", [this](Text value) {
      flags_.run.layout =
          Choose<Layout>(value, {{"auto", Layout::kAuto}, {"interleaved", Layout::kInterleaved}});
    });
    Switch("-v,--verbose", "Print the time of each phase", [this] { flags_.verbose = true; });
  }

  void DeclareSouffleOnly() {
    group_ = "";                               // Hidden from --help.
    Option("-W,--warn", "", "", [](Text) {});  // Every warning is on already.
    Option("--wno", "", "", [this](Text value) { flags_.no_warn |= value == "all"; });
    Switch("--parse-errors", "", [this] { flags_.show = Show::kErrors; });
    for (const char* names : kIgnoredSwitches) Switch(names, "", [] {});
    for (const char* names : kIgnoredOptions) Option(names, "", "", [](Text) {});
    for (const RefusedFlag& flag : kRefusedFlags) {
      const auto refuse = [flag](const CLI::results_t&) -> bool {
        throw CLI::ValidationError(absl::StrCat(flag.names, " is not supported"), flag.advice);
      };
      app_.add_option(flag.names, refuse)->expected(0, 1)->group(group_);
    }
  }

  Flags& flags_;
  CLI::App app_;
  std::string group_;
};

// A bare --profile must not take the program for its value.
void CompleteBareProfile(std::vector<std::string>& arguments) {
  for (size_t i = 0; i < arguments.size(); ++i) {
    if (arguments[i] != "--profile") continue;
    const std::string next = i + 1 < arguments.size() ? arguments[i + 1] : "-";
    const bool names_report = next.ends_with(".json") || next.ends_with(".html") ||
                              next.ends_with(".txt") || next.ends_with(".log");
    if (next.starts_with('-') || !names_report) arguments[i] = "--profile=-";
  }
}

absl::Status CheckCombination(const Flags& flags) {
  const bool loads = !flags.load_file.empty();
  if (flags.program_file.empty() && !loads) {
    return absl::InvalidArgumentError("name a program, or a saved database with --load");
  }
  if (!flags.program_file.empty() && loads) {
    return absl::InvalidArgumentError("--load takes no program: the saved database holds its own");
  }
  if (loads && (!flags.profile.empty() || flags.show == Show::kPlan)) {
    return absl::InvalidArgumentError("--profile and --show=plan need a run, and --load does none");
  }
  for (const char* name : {"fact-dir", "include-dir", "macro", "pragma", "word-size"}) {
    if (!loads || !flags.given.contains(name)) continue;
    return absl::InvalidArgumentError(absl::StrFormat(
        "--%s cannot be combined with --load: the program and its facts were read already", name));
  }
  if (flags.limit && !flags.query && !flags.shell) {
    return absl::InvalidArgumentError("--limit needs --query or --shell");
  }
  if (flags.show != Show::kNothing && (flags.AsksQuestions() || !flags.save_file.empty())) {
    return absl::InvalidArgumentError("--show cannot be combined with a question or --save");
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Flags> ParseFlags(std::vector<std::string> arguments) {
  CompleteBareProfile(arguments);
  Flags flags;
  absl::Status status = Parser(flags).Parse(std::move(arguments));
  if (status.ok() && flags.reply.empty()) status = CheckCombination(flags);
  if (!status.ok()) return status;
  return flags;
}

absl::Status ApplyPragmas(const std::multimap<std::string, std::string>& pragmas, Flags& flags) {
  std::vector<std::string> arguments;
  for (const auto& [key, value] : pragmas) {
    if (std::count(kPragmaFlags.begin(), kPragmaFlags.end(), key) == 0) continue;
    if (flags.given.contains(key)) continue;
    arguments.push_back(absl::StrCat("--", key, value.empty() ? "" : "=", value));
  }
  if (arguments.empty()) return absl::OkStatus();
  CompleteBareProfile(arguments);
  absl::Status status = Parser(flags).Parse(std::move(arguments));
  if (status.ok()) return status;
  return absl::InvalidArgumentError(
      absl::StrCat(flags.program_file, ": error: in a pragma: ", status.message()));
}

}  // namespace cflog::cli
