// Reading relations and asking queries, at sizes from none to far too many to enumerate.

#include <algorithm>
#include <random>
#include <set>

#include "tests/api/support.h"

namespace cflog::test {
namespace {

using absl::StatusCode;

constexpr const char* kHuge = R"(
.decl side(x: number)
side(x) :- x = range(-5000000000, 5000000000).
.decl name(s: symbol)
name("pear"). name("apple").
.decl huge(s: symbol, x: number, y: number)
huge(s, x, y) :- name(s), side(x), side(y).
)";

TEST(RelationTest, OutlivesItsDatabase) {
  const Relation path = Must(SolveChain(2).Get("path"));
  EXPECT_EQ(Must(path.Rows()), (Rows{{0, 1}, {0, 2}, {1, 2}}));
  EXPECT_EQ(path.columns()[1].name, "to");
  EXPECT_EQ(path.columns()[1].type, "number");
}

TEST(RelationTest, LooksUpByAnyColumns) {
  const Relation path = Must(SolveChain(3).Get("path"));
  EXPECT_EQ(Must(Must(path.Where({{"to", 2}})).Rows()), (Rows{{0, 2}, {1, 2}}));
  EXPECT_EQ(Must(Must(path.Where({{"to", 3}, {"from", 1}})).Rows()), (Rows{{1, 3}}));
  EXPECT_TRUE(Must(path.Where({{"to", 2}, {"to", 3}})).empty());
  EXPECT_TRUE(Must(path.Where({{"from", -7}})).empty());
  EXPECT_TRUE(Must(path.Contains({0, 3})));
  EXPECT_FALSE(Must(path.Contains({3, 0})));
  EXPECT_TRUE(Fails(path.Where({{"too", 2}}).status(), StatusCode::kNotFound, "'to'"));
  EXPECT_TRUE(Fails(path.Contains({0, "3"}).status(), StatusCode::kInvalidArgument));
}

TEST(RelationTest, AnswersQueries) {
  const Database database = SolveChain(3);
  const std::map<std::string, Rows> answers = {
      {"path(x, 2)", {{0}, {1}}},
      {"path(_, y), !edge(y, _).", {{3}}},
      {"edge(y, x), x > 2", {{2, 3}}},
      {"edge(x, 1); edge(2, x)", {{0}, {3}}},
      {"n = count : { path(x, _) }", {{6}}},
      {"edge(0, x), s = cat(\"n\", to_string(x))", {{1, "n1"}}},
      {"path(0, 3)", {{}}},
      {"path(3, 0)", {}},
  };
  for (const auto& [body, rows] : answers) EXPECT_EQ(Matches(database, body), rows) << body;
  for (const char* bad : {"", "pth(x, y)", "path(x)", "!path(x, y)", "edge(x, _), y = 1 / x"}) {
    EXPECT_FALSE(database.Query(bad).ok()) << bad;
  }
  const Relation longer =
      Must(Must(database.Query("path(a, b)")).Minus(Must(database.Get("edge"))));
  EXPECT_EQ(Must(longer.Rows()), (Rows{{0, 2}, {0, 3}, {1, 3}}));
  EXPECT_FALSE(longer.Minus(Must(database.Query("path(a, _)"))).ok());
}

TEST(RelationTest, ReadsWhatItCannotEnumerate) {
  const Relation huge = Must(Solve(kHuge).Get("huge"));
  EXPECT_EQ(Must(huge.Size()).ToString(), "200000000000000000000");
  EXPECT_EQ(Must(Must(huge.Where({{"y", 7}})).Size()), 20'000'000'000);
  EXPECT_EQ(Must(huge.Rows(2)), (Rows{{"apple", -5'000'000'000, -5'000'000'000},
                                      {"apple", -5'000'000'000, -4'999'999'999}}));
  EXPECT_TRUE(Fails(huge.Rows().status(), StatusCode::kResourceExhausted, "200000000000000000000"));
  for (const Row& row : Must(huge.Sample(20, 1))) EXPECT_TRUE(Must(huge.Contains(row)));
}

TEST(RelationTest, SamplesUniformly) {
  const Relation path = Must(SolveChain(4).Get("path"));
  std::map<Row, int> counts;
  for (const Row& row : Must(path.Sample(5000, 7))) ++counts[row];
  EXPECT_EQ(counts.size(), 10);
  for (const auto& [row, count] : counts) EXPECT_NEAR(count, 500, 100);  // 4.7 deviations.
  EXPECT_EQ(Must(path.Sample(9, 1)), Must(path.Sample(9, 1)));
  EXPECT_EQ(Must(Must(path.Minus(path)).Sample(9, 1)), Rows());
}

TEST(RelationTest, LetsAVisitorUseTheDatabase) {
  Database database = SolveChain(5);
  int visits = 0;
  Must(Must(database.Get("path")).ForEach([&](const Row& row) {
    Must(database.Insert("edge", {row[1], row[0]}));
    Must(database.Run({.collect_always = true}));
    return ++visits < 12;
  }));
  EXPECT_EQ(visits, 12);
  EXPECT_EQ(RowsOf(database, "path").size(), 36);
}

// A low memory limit makes Write sort in many small pieces, so each type is split at least once.
TEST(RelationTest, SortsEveryTypeWholeAndInPieces) {
  std::mt19937 random(1);
  const auto small = [&] { return static_cast<int>(random() % 60) - 30; };
  const std::map<std::string, std::function<Value()>> generators = {
      {"number", small},
      {"unsigned", [&] { return static_cast<uint64_t>(small()); }},
      {"float", [&] { return small() / 4.0; }},
      {"symbol", [&] { return std::to_string(small()); }},
      {"Wide",
       [&] {
         return Natural::FromWords({random() % 8, random() % 8});
       }},
      {"Pair",
       [&] {
         return small() == 0 ? Value() : Value::Record({small() / 4, small() / 4});
       }},
      {"Sum", [&] { return Value::Branch(small() < 0 ? "A" : "B", {small()}); }},
  };
  for (const auto& [type, generate] : generators) {
    Database database = Open(
        ".type Wide <: bits(99)\n.type Pair = [a: number, b: number]\n"
        ".type Sum = B {x: number} | A {x: number}\n.decl r(x: number, y: " +
        type + ", z: number)");
    std::set<Row> sorted;
    while (sorted.size() < 3000) sorted.insert({small() / 29, generate(), small() * small()});
    const Rows rows(sorted.begin(), sorted.end());
    Must(database.InsertAll("r", rows));
    Must(database.Run());
    const Relation relation = Must(database.Get("r"));
    EXPECT_TRUE(Must(relation.Rows()) == rows) << type;
    std::ostringstream whole;
    std::ostringstream pieces;
    Must(relation.Write(whole));
    Must(relation.Write(pieces, {}, {.memory_bytes = 100'000}));
    EXPECT_TRUE(whole.str() == pieces.str()) << type;
  }
}

TEST(RelationTest, DrawsOnlySmallDiagrams) {
  EXPECT_THAT(Must(Must(SolveChain(2).Get("path")).ToDot()), testing::HasSubstr("digraph"));
  Database database = Open(".decl noise(x: unsigned)");
  std::mt19937_64 random(1);
  for (int i = 0; i < 2000; ++i) Must(database.Insert("noise", {random()}));
  Must(database.Run());
  EXPECT_TRUE(Fails(Must(database.Get("noise")).ToDot().status(), StatusCode::kResourceExhausted));
}

}  // namespace
}  // namespace cflog::test
