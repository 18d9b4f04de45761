// cflog: an embeddable Datalog engine that reads Soufflé's dialect. This is its whole API.
//
//   absl::StatusOr<cflog::Database> db = cflog::Database::FromFile("paths.dl");
//   absl::Status status = db->Insert("edge", {"a", "b"});
//   status = db->Run();
//   absl::StatusOr<cflog::Relation> reached = db->Query(R"(path("a", to))");
//   status = reached->ForEach([](const cflog::Row& row) {
//     std::cout << row[0].text() << "\n";
//     return true;
//   });
//
// Failures, exhausted memory among them, come back as a status and leave the database as it was.
// The library has no global state, and never prints, exits or aborts.
//
// Separate databases run in parallel. A database, its forks and their relations share storage: any
// thread may call them, and the calls take turns.
#pragma once

#include <atomic>
#include <chrono>
#include <compare>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <iosfwd>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace cflog {

namespace api {
struct Access;
struct Compound;
struct DatabaseState;
struct RelationState;
}  // namespace api

// As "MAJOR.MINOR.PATCH".
std::string_view Version();

// ---------------------------------------------------------------------------------------------
// Values

// An unsigned integer of any magnitude: the size of a relation, or a value of a `bits(N)` column.
class Natural {
 public:
  Natural(uint64_t value = 0);
  static Natural FromWords(std::vector<uint64_t> least_significant_first);
  static absl::StatusOr<Natural> FromDecimal(std::string_view digits);

  // Least significant first, with no leading zero: zero has no words.
  const std::vector<uint64_t>& words() const { return words_; }
  std::optional<uint64_t> ToUint64() const;
  double ToDouble() const;  // Infinite beyond the range of a double.
  std::string ToString() const;

  bool operator==(const Natural& other) const = default;
  std::strong_ordering operator<=>(const Natural& other) const;

 private:
  std::vector<uint64_t> words_;
};

// One field of a row. Values are immutable, belong to no database, and may nest to any depth.
//
// An integer suits every `number`, `unsigned` or `bits(N)` column that can hold it, and a `float`
// column too. Integers are equal when their values are, whatever C++ type they came from.
class Value {
 public:
  enum class Kind : uint8_t { kNil, kInteger, kFloat, kSymbol, kRecord, kBranch };

  Value() = default;  // `nil`
  template <std::integral T>
  requires(!std::same_as<T, bool> && !std::same_as<T, char> && sizeof(T) <= sizeof(uint64_t))
      Value(T integer)
      : data_(std::in_range<int64_t>(integer) ? Data(static_cast<int64_t>(integer))
                                              : Data(Natural(static_cast<uint64_t>(integer)))) {}
  template <std::floating_point T>
  Value(T number) : data_(static_cast<double>(number)) {}
  Value(Natural integer);
  Value(std::string symbol) : data_(std::move(symbol)) {}
  Value(std::string_view symbol) : data_(std::string(symbol)) {}
  Value(const char* symbol) : data_(std::string(symbol)) {}
  Value(std::nullptr_t) = delete;
  static Value Record(std::vector<Value> fields);                         // `[1, "a"]`
  static Value Branch(std::string name, std::vector<Value> fields = {});  // `$Name(1, "a")`

  Kind kind() const;

  // Each is absent unless the value is an integer that fits.
  std::optional<int64_t> ToInt64() const;
  std::optional<uint64_t> ToUint64() const;
  std::optional<Natural> ToNatural() const;
  // Absent unless the value is a float or an integer.
  std::optional<double> ToDouble() const;
  // The bytes of a symbol or the name of a branch; otherwise empty.
  std::string_view text() const;
  // The fields of a record or a branch; otherwise empty.
  std::span<const Value> fields() const;

  // As a program would spell it: symbols are quoted.
  std::string ToString() const;

  // Numbers by value, symbols and branch names by their bytes, then fields from the left.
  std::strong_ordering operator<=>(const Value& other) const;
  bool operator==(const Value& other) const { return std::is_eq(*this <=> other); }

 private:
  friend struct api::Access;

  using Data = std::variant<std::monostate, int64_t, Natural, double, std::string,
                            std::shared_ptr<const api::Compound>>;
  Data data_;
};

using Row = std::vector<Value>;

struct Fact {
  std::string relation;
  Row row;
};

std::ostream& operator<<(std::ostream& out, const Natural& natural);
std::ostream& operator<<(std::ostream& out, const Value& value);
std::ostream& operator<<(std::ostream& out, const Fact& fact);

// ---------------------------------------------------------------------------------------------
// Options and reports

using WarningHandler = std::function<void(std::string_view message)>;

// How to read a program. What is set here wins over the program's own pragmas.
struct ProgramOptions {
  std::vector<std::filesystem::path> include_dirs = {};
  std::vector<std::string> macros = {};  // Each is "NAME" or "NAME=TEXT".
  std::map<std::string, std::string> pragmas = {};
  std::optional<int> word_size = {};  // 32 or 64, which is the default.
  bool legacy = false;
  bool preprocess = true;
  WarningHandler warn = {};
};

// When to give up, with kResourceExhausted, kDeadlineExceeded and kCancelled in turn.
struct Limits {
  std::optional<size_t> memory_bytes = {};
  std::optional<std::chrono::steady_clock::time_point> deadline = {};
  const std::atomic<bool>* cancel = nullptr;  // Set it from any thread, or a signal handler.
};

struct Progress {
  size_t stratum = 0;  // From 1 to `strata`.
  size_t strata = 0;
  uint64_t round = 0;
  std::string relation;  // The one that grew last, and its approximate size.
  double rows = 0;
  size_t memory_bytes = 0;
};

// Where a run spent its time.
struct Profile {
  struct Rule {
    std::string text;
    std::string location;  // As "FILE:LINE".
    std::string relation;
    double seconds = 0;
    uint64_t symbolic_rounds = 0;
    uint64_t probing_rounds = 0;
    double rows = 0;           // Derived, including those already known.
    size_t diagram_bytes = 0;  // Of its largest symbolic result.
  };
  struct Growth {
    uint64_t round = 0;
    double rows = 0;
  };
  struct Relation {
    std::string name;
    size_t arity = 0;
    double seconds = 0;
    uint64_t rounds = 0;
    Natural rows;
    size_t groupings = 0;
    size_t diagram_bytes = 0;
    std::vector<Growth> growth;  // At a few hundred of the rounds, at most.
  };

  std::vector<Rule> rules;
  std::vector<Relation> relations;
};

struct RunOptions {
  // Whether rules combine whole diagrams or walk rows. kAuto chooses per rule and round.
  enum class Strategy : uint8_t { kAuto, kSymbolic, kProbing };
  // kInterleaved interleaves the bits of all the columns of each relation.
  enum class Layout : uint8_t { kAuto, kInterleaved };

  Limits limits = {};
  std::function<void(const Progress&)> progress = {};  // Called a few times a second.
  WarningHandler warn = {};
  Profile* profile = nullptr;   // Overwritten, even by a run that fails.
  std::string* plan = nullptr;  // Receives the layouts and joins chosen.
  // Makes this the database's last run, whether or not it succeeds. That saves memory: facts, and
  // relations that no directive outputs, are dropped after their last use.
  bool outputs_only = false;

  // These change time and memory, never a result.
  Strategy strategy = Strategy::kAuto;
  Layout layout = Layout::kAuto;
  bool collect_always = false;  // Collects garbage at every chance: slow, and meant for tests.
};

// How to follow the program's `.input`, `.output` and `.printsize` directives.
struct IoOptions {
  std::filesystem::path fact_dir = ".";
  std::filesystem::path output_dir = ".";  // "-" sends every relation to `out`.
  std::istream* in = nullptr;              // For `IO=stdin`.
  std::ostream* out = nullptr;             // For `IO=stdout` and `.printsize`; null drops them.
  bool outputs_only = false;               // Skips the inputs on which no output depends.
  uint64_t max_output_rows = 1'000'000'000;
  int threads = 1;
  Limits limits = {};
  WarningHandler warn = {};
};

// Why a row holds. Steps refer to each other by index, so a fact used twice is explained once.
struct Derivation {
  struct Step {
    enum class Kind : uint8_t {
      kInput,      // `fact` was inserted, read from a file or stated in the program.
      kRule,       // `fact` follows from `premises` by `rule`.
      kCondition,  // A negation, constraint or aggregate that holds.
    };
    Kind kind = Kind::kInput;
    std::string text;  // The fact or the condition, with values in place of variables.
    Fact fact;
    std::string rule;
    std::string location;  // Of the rule, as "FILE:LINE".
    std::vector<size_t> premises;
  };

  std::vector<Step> steps;  // The first is the row that was asked about.
};

// Prints an indented tree.
std::ostream& operator<<(std::ostream& out, const Derivation& derivation);

// ---------------------------------------------------------------------------------------------
// Relations and databases

// An immutable set of rows. A copy costs a pointer. Later runs do not change it, and it may outlive
// its database. Rows come in ascending order, by their first column, then their second, and so on.
class Relation {
 public:
  struct Column {
    std::string name;
    std::string type;
  };

  const std::vector<Column>& columns() const;
  bool empty() const;

  // None of these enumerates the relation.
  absl::StatusOr<Natural> Size() const;
  absl::StatusOr<bool> Contains(const Row& row) const;
  // The rows with the given values in the named columns: `edge.Where({{"from", 1}})`.
  absl::StatusOr<Relation> Where(const std::vector<std::pair<std::string, Value>>& values) const;
  // The rows that `other` lacks. It has the same types, and comes from this database or a fork.
  absl::StatusOr<Relation> Minus(const Relation& other) const;
  // Independent, uniformly random rows, with repeats. An empty relation gives none.
  absl::StatusOr<std::vector<Row>> Sample(size_t count, uint64_t seed) const;

  // Visits rows, in bounded memory, until `visit` returns false. `visit` may use the database.
  absl::Status ForEach(const std::function<bool(const Row&)>& visit) const;
  absl::StatusOr<std::vector<Row>> Rows(std::optional<uint64_t> at_most = {}) const;
  // Writes rows as `.output` does: one a line, with tabs between their fields.
  absl::Status Write(std::ostream& out, std::optional<uint64_t> at_most = {},
                     const Limits& limits = {}) const;

  // The relation's diagram for Graphviz. Fails if it is too large to draw.
  absl::StatusOr<std::string> ToDot() const;

 private:
  friend struct api::Access;
  explicit Relation(std::shared_ptr<const api::RelationState> state);

  std::shared_ptr<const api::RelationState> state_;
};

// A program, its facts, and the relations that its last run derived from them.
class Database {
 public:
  // The message of a failure holds every error found, each with its place and source line.
  static absl::StatusOr<Database> FromText(std::string_view program,
                                           const ProgramOptions& options = {});
  static absl::StatusOr<Database> FromFile(const std::filesystem::path& program,
                                           const ProgramOptions& options = {});

  // A saved database holds the program, facts and results, but not the code of functors. Save
  // replaces the file whole or not at all. Load refuses a damaged file with kDataLoss.
  absl::Status Save(const std::filesystem::path& file) const;
  static absl::StatusOr<Database> Load(const std::filesystem::path& file);

  // A database that starts as this one is, and changes apart from it. No relation is copied.
  absl::StatusOr<Database> Fork() const;

  // A database that was moved from may only be assigned to or destroyed.
  Database(Database&& other) noexcept;
  Database& operator=(Database&& other) noexcept;
  ~Database();

  // --- The program

  const std::vector<std::string>& relation_names() const;
  const std::multimap<std::string, std::string>& pragmas() const;
  // The program as relational algebra, stratum by stratum.
  absl::StatusOr<std::string> Algebra() const;

  // Gives a `.functor` its code, once, for this database and all its forks. Equal arguments must
  // give equal results. A failure stops the run, which returns it.
  using Functor = std::function<absl::StatusOr<Value>(std::span<const Value> arguments)>;
  absl::Status DefineFunctor(std::string_view name, Functor functor);
  // Finds the functors still undefined in shared libraries: "m" names libm.so.
  absl::Status LoadFunctors(const std::vector<std::string>& libraries,
                            const std::vector<std::filesystem::path>& library_dirs = {});

  // --- Facts. Any relation takes them. Changes show after the next run. Each call does all of its
  // work or none. Remove takes back what was inserted or read, never what the program derives or
  // states.

  absl::Status Insert(std::string_view relation, const Row& row);
  absl::Status InsertAll(std::string_view relation, std::span<const Row> rows);
  absl::Status Remove(std::string_view relation, const Row& row);
  absl::Status RemoveAll(std::string_view relation, std::span<const Row> rows);
  // Inserts what the `.input` directives name.
  absl::Status ReadInputs(const IoOptions& options = {});
  // Reads one fact of the program's language, such as `edge("a", 1)`.
  absl::StatusOr<Fact> ParseFact(std::string_view text) const;

  // Brings every relation up to date with the facts, redoing only what their changes affect. After
  // a failure the results are those of the run before, and the changes are still to be applied.
  absl::Status Run(const RunOptions& options = {});

  // --- Results, as of the last run. Before the first, these fail with kFailedPrecondition.

  absl::StatusOr<Relation> Get(std::string_view relation) const;
  // The matches of a rule body, such as `edge(x, _), !blocked(x)`, with one column for each named
  // variable in order of appearance.
  absl::StatusOr<Relation> Query(std::string_view body, const RunOptions& options = {}) const;
  // A derivation of a row from input facts, or kNotFound. No large relation is enumerated.
  absl::StatusOr<Derivation> Why(std::string_view relation, const Row& row,
                                 const RunOptions& options = {}) const;

  struct Changes {
    Relation added;
    Relation removed;
  };
  // How a relation differs from what it is in `base`. One database is a fork of the other, or both
  // are forks of a third.
  absl::StatusOr<Changes> ChangesSince(const Database& base, std::string_view relation) const;

  // Follows the `.output` and `.printsize` directives. Each file is replaced whole or not at all,
  // and none is if a relation exceeds `max_output_rows`.
  absl::Status WriteOutputs(const IoOptions& options = {}) const;
  // Finds a missing or unwritable output folder; call it before a long run.
  absl::Status CheckOutputs(const IoOptions& options = {}) const;

 private:
  friend struct api::Access;
  explicit Database(std::unique_ptr<api::DatabaseState> state);

  std::unique_ptr<api::DatabaseState> state_;
};

}  // namespace cflog
