// Programs, facts, functors, runs and forks.

#include <atomic>
#include <chrono>

#include "tests/api/support.h"

namespace cflog::test {
namespace {

using absl::StatusCode;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr const char* kEveryType = R"(
.type Wide <: bits(100)
.type List = [head: number, tail: List]
.type Shape = Dot {} | Circle {radius: float} | Named {name: symbol, shape: Shape}
.decl all(n: number, u: unsigned, f: float, s: symbol, w: Wide, l: List, a: Shape)
)";

Row RowOfEveryType() {
  return {-1,
          UINT64_MAX,
          0.5,
          std::string("a\0\tb", 4),
          Natural::FromWords({1, 2}),
          Value::Record({1, Value::Record({2, Value()})}),
          Value::Branch("Named", {"n", Value::Branch("Dot")})};
}

// Never reaches a fixed point once `start` has a row.
constexpr const char* kEndless = R"(
.decl start(x: number)
.decl wander(x: number)
wander(x) :- start(x).
wander(x * 6364136223846793005 + 1442695040888963407) :- wander(x).
)";

TEST(DatabaseTest, ReportsEveryErrorOfAProgram) {
  const absl::Status status = Database::FromText(".decl a(x: number)\nb(1).\nc(2).").status();
  EXPECT_TRUE(Fails(status, StatusCode::kInvalidArgument, ":2:"));
  EXPECT_TRUE(Fails(status, StatusCode::kInvalidArgument, ":3:"));
  EXPECT_THAT(Database::FromFile("no/such.dl").status().ToString(), HasSubstr("no/such.dl"));
  EXPECT_FALSE(Database::FromText("", {.word_size = 16}).ok());
}

TEST(DatabaseTest, ReturnsTheValuesThatWentIn) {
  Database database = Open(kEveryType);
  Must(database.Insert("all", RowOfEveryType()));
  Must(database.Run());
  EXPECT_THAT(RowsOf(database, "all"), ElementsAre(RowOfEveryType()));
}

TEST(DatabaseTest, ParsesTheFactsThatItPrints) {
  Fact fact = {"all", RowOfEveryType()};
  fact.row[3] = "say \"hi\"";
  EXPECT_EQ(Must(Open(kEveryType).ParseFact(Printed(fact))).row, fact.row);
  for (const char* bad : {"edge(x, 1)", "edge(1)", "edge(\"a\", 1)", "edge(1, 2), edge(2, 3)", "",
                          "edge(1 / 0, 1)", "edge(range(0, 9), 1)", "ledge(1, 2)"}) {
    EXPECT_FALSE(Open(kPaths).ParseFact(bad).ok()) << bad;
  }
}

TEST(DatabaseTest, RefusesAnIllTypedRowAndItsWholeBatch) {
  const std::vector<std::pair<size_t, Value>> wrong = {
      {0, UINT64_MAX},
      {0, 1.5},
      {1, -1},
      {2, "x"},
      {3, 1},
      {4, Natural::FromWords({0, uint64_t{1} << 36})},
      {5, Value::Record({1})},
      {5, Value::Record({"x", Value()})},
      {6, Value()},
      {6, Value::Branch("Square")},
      {6, Value::Branch("Circle")},
  };
  Database database = Open(kEveryType);
  for (const auto& [column, value] : wrong) {
    Rows rows = {RowOfEveryType(), RowOfEveryType()};
    rows[1][column] = value;
    EXPECT_TRUE(Fails(database.InsertAll("all", rows), StatusCode::kInvalidArgument,
                      std::string("column '") + "nufswla"[column]));
  }
  EXPECT_TRUE(Fails(database.Insert("all", {1}), StatusCode::kInvalidArgument, "7"));
  EXPECT_TRUE(Fails(database.Insert("alll", {}), StatusCode::kNotFound, "'all'"));
  Must(database.Run());
  EXPECT_TRUE(Must(database.Get("all")).empty());
}

TEST(DatabaseTest, NarrowsWords) {
  Database database =
      Must(Database::FromText(".decl a(n: number, u: unsigned, f: float)", {.word_size = 32}));
  Must(database.Insert("a", {INT32_MIN, UINT32_MAX, 0.1}));
  EXPECT_FALSE(database.Insert("a", {int64_t{INT32_MAX} + 1, 0, 0}).ok());
  EXPECT_FALSE(database.Insert("a", {0, int64_t{UINT32_MAX} + 1, 0}).ok());
  EXPECT_FALSE(database.Insert("a", {0, 0, 1e100}).ok());
  Must(database.Run());
  EXPECT_EQ(RowsOf(database, "a"), (Rows{{INT32_MIN, UINT32_MAX, 0.1F}}));
}

TEST(DatabaseTest, CarriesAListDeeperThanTheStack) {
  Value list;
  for (int i = 0; i < 100'000; ++i) list = Value::Record({i, list});
  Database database = Open(".type List = [head: number, tail: List]\n.decl a(l: List)");
  Must(database.Insert("a", {list}));
  Must(database.Run());
  EXPECT_TRUE(RowsOf(database, "a") == Rows{{list}});
}

TEST(DatabaseTest, ChangesShowAfterTheNextRun) {
  Database database = Open(std::string(kPaths) + "edge(8, 9).");
  EXPECT_TRUE(Fails(database.Get("path").status(), StatusCode::kFailedPrecondition));
  Must(database.Insert("edge", {1, 2}));
  Must(database.Run());
  const Relation before = Must(database.Get("edge"));
  Must(database.Remove("edge", {1, 2}));
  Must(database.Remove("edge", {8, 9}));  // The program states it, so it stays.
  Must(database.Insert("edge", {2, 3}));
  EXPECT_EQ(RowsOf(database, "edge"), (Rows{{1, 2}, {8, 9}}));
  Must(database.Run());
  EXPECT_EQ(RowsOf(database, "edge"), (Rows{{2, 3}, {8, 9}}));
  EXPECT_EQ(Must(before.Rows()), (Rows{{1, 2}, {8, 9}}));
}

TEST(DatabaseTest, ForksChangeApart) {
  const Database base = SolveChain(2);
  Database fork = Must(base.Fork());
  Must(fork.Remove("edge", {0, 1}));
  Must(fork.Insert("edge", {2, 3}));
  Must(fork.Run());
  const Database::Changes changes = Must(fork.ChangesSince(base, "path"));
  EXPECT_EQ(Must(changes.added.Rows()), (Rows{{1, 3}, {2, 3}}));
  EXPECT_EQ(Must(changes.removed.Rows()), (Rows{{0, 1}, {0, 2}}));
  EXPECT_EQ(Contents(base), Contents(SolveChain(2)));
  EXPECT_TRUE(
      Fails(fork.ChangesSince(SolveChain(2), "path").status(), StatusCode::kInvalidArgument));
}

TEST(DatabaseTest, CallsFunctorsAndRollsBackWhenOneFails) {
  Database database = Open(R"(
    .type Pair = [length: number, text: symbol]
    .functor describe(s: symbol): Pair stateful
    .decl word(s: symbol)
    .decl described(p: Pair)
    described(@describe(s)) :- word(s).)");
  Must(database.Insert("word", {"abc"}));
  EXPECT_THAT(database.Run().ToString(), HasSubstr("describe"));
  const auto describe = [&](std::span<const Value> arguments) -> absl::StatusOr<Value> {
    const std::string_view text = arguments[0].text();
    if (text == "fail") return absl::UnavailableError("no dictionary");
    if (text == "throw") throw std::runtime_error("thrown");
    if (text == "throw an int") throw 1;
    if (text == "mistype") return 1;
    if (text == "reenter") return database.Run();
    return Value::Record({text.size(), text});
  };
  Must(database.DefineFunctor("describe", describe));
  EXPECT_TRUE(Fails(database.DefineFunctor("describe", describe), StatusCode::kAlreadyExists));
  EXPECT_TRUE(Fails(database.DefineFunctor("other", describe), StatusCode::kNotFound));
  Must(database.Run());
  const auto before = Contents(database);
  EXPECT_EQ(before.at("described"), (Rows{{Value::Record({3, "abc"})}}));

  const std::map<std::string, std::string> failures = {{"fail", "no dictionary"},
                                                       {"throw", "thrown"},
                                                       {"throw an int", "exception"},
                                                       {"mistype", "Pair"},
                                                       {"reenter", "during a run"}};
  for (const auto& [word, message] : failures) {
    Must(database.Insert("word", {word}));
    EXPECT_THAT(database.Run().ToString(), HasSubstr(message));
    EXPECT_EQ(Contents(database), before);
    Must(database.Remove("word", {word}));
  }
  Must(database.Run());
  EXPECT_EQ(Contents(database), before);
}

TEST(DatabaseTest, StopsAtEachLimitAndRollsBack) {
  Database database = Solve(kEndless);
  const auto before = Contents(database);
  Must(database.Insert("start", {1}));

  std::atomic<bool> cancel = false;
  Progress seen;
  const auto cancel_on_progress = [&](const Progress& progress) {
    seen = progress;
    cancel = true;
  };
  EXPECT_TRUE(Fails(database.Run({.limits = {.cancel = &cancel}, .progress = cancel_on_progress}),
                    StatusCode::kCancelled));
  EXPECT_TRUE(seen.stratum >= 1 && seen.stratum <= seen.strata);
  EXPECT_EQ(Contents(database), before);

  const auto soon = std::chrono::steady_clock::now() + std::chrono::milliseconds(20);
  EXPECT_TRUE(Fails(database.Run({.limits = {.deadline = soon}}), StatusCode::kDeadlineExceeded));
  EXPECT_EQ(Contents(database), before);

  EXPECT_TRUE(Fails(database.Run({.limits = {.memory_bytes = 4 << 20}}),
                    StatusCode::kResourceExhausted, "wander"));
  EXPECT_EQ(Contents(database), before);

  Must(database.Remove("start", {1}));
  Must(database.Run());
  EXPECT_EQ(Contents(database), before);
}

TEST(DatabaseTest, KeepsOnlyOutputsWhenAsked) {
  Database database = Open(std::string(kPaths) + "edge(1, 2).\n.printsize path");
  Must(database.Run({.outputs_only = true}));
  std::ostringstream out;
  Must(database.WriteOutputs({.out = &out}));
  EXPECT_EQ(out.str(), "path\t1\n");
  EXPECT_TRUE(Fails(database.Get("edge").status(), StatusCode::kFailedPrecondition));
  EXPECT_TRUE(Fails(database.Query("edge(x, y)").status(), StatusCode::kFailedPrecondition));
  EXPECT_TRUE(Fails(database.Insert("edge", {2, 3}), StatusCode::kFailedPrecondition));
  EXPECT_TRUE(Fails(database.Run(), StatusCode::kFailedPrecondition));
  EXPECT_EQ(RowsOf(database, "path"), (Rows{{1, 2}}));
}

TEST(DatabaseTest, ReadsAllInputsOrNone) {
  const TemporaryFolder folder;
  Database database = Open(".decl a, b(x: number)\n.input a, b");
  WriteFile(folder / "a.facts", "1\n");
  WriteFile(folder / "b.facts", "2\nthree\n");
  EXPECT_THAT(database.ReadInputs({.fact_dir = folder.path()}).ToString(), HasSubstr("b.facts:2"));
  Must(database.Run());
  EXPECT_EQ(RowsOf(database, "a"), Rows());
}

}  // namespace
}  // namespace cflog::test
