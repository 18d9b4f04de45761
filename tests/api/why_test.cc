// Derivations: their exact form, and that each of their steps is a true application of a rule.

#include <random>

#include "tests/api/support.h"

namespace cflog::test {
namespace {

using Step = Derivation::Step;
using testing::HasSubstr;

std::string Explain(const Database& database, const std::string& text) {
  const Fact fact = Must(database.ParseFact(text));
  return Printed(Must(database.Why(fact.relation, fact.row)));
}

// The height of a derivation. One that runs in a circle fails the test.
size_t Height(const Derivation& derivation, size_t step = 0, size_t depth = 0) {
  if (depth > derivation.steps.size()) throw std::runtime_error("the derivation is circular");
  size_t height = 0;
  for (const size_t premise : derivation.steps[step].premises) {
    height = std::max(height, 1 + Height(derivation, premise, depth + 1));
  }
  return height;
}

TEST(WhyTest, PrintsATreeDownToInputs) {
  EXPECT_EQ(Explain(SolveChain(2), "path(0, 2)"),
            "path(0, 2)  // <program>:4: path(x, z) :- path(x, y), edge(y, z).\n"
            "  path(0, 1)  // <program>:3: path(x, y) :- edge(x, y).\n"
            "    edge(0, 1)  // input\n"
            "  edge(1, 2)  // input\n");
  EXPECT_TRUE(Fails(SolveChain(2).Why("path", {2, 0}).status(), absl::StatusCode::kNotFound,
                    "path(2, 0) does not hold"));
}

TEST(WhyTest, ShowsConditionsWithTheirValues) {
  const Database database = Solve(R"(
    .type Pair = [name: symbol, n: number]
    .decl a(p: Pair)
    .decl b(x: number, y: number)
    .decl c(s: symbol, n: number)
    a(["ab", 1]). b(1, 5). b(1, 6).
    c(cat(s, "!"), n) :- a([s, x]), !b(x + 1, _), n = count : b(x, _), x < n, match("a.", s).)");
  const std::string text = Explain(database, R"(c("ab!", 2))");
  for (const char* line : {"\n  a([\"ab\", 1])  // input\n", "\n  !b(2, _)\n", "\n  1 < 2\n",
                           "\n  2 = count : { b(1, _) }\n", "\n  match(\"a.\", \"ab\")\n"}) {
    EXPECT_THAT(text, HasSubstr(line));
  }
}

TEST(WhyTest, NeverArguesInACircle) {
  std::mt19937 random(3);
  Database database = Open(R"(
    .decl edge, path(x: number, y: number)
    path(x, z) :- path(x, y), path(y, z).
    path(x, y) :- path(x, y).
    path(x, y) :- edge(x, y).)");
  for (int i = 0; i < 16; ++i) {
    Must(database.Insert("edge", {random() % 9, random() % 9}));
    Must(database.Run());
  }
  const Relation edges = Must(database.Get("edge"));
  for (const Row& row : RowsOf(database, "path")) {
    const Derivation derivation = Must(database.Why("path", row));
    EXPECT_LE(Height(derivation), 5);
    for (const Step& step : derivation.steps) {
      const auto premise = [&](size_t i) { return derivation.steps[step.premises.at(i)].fact.row; };
      if (step.kind == Step::Kind::kInput) {
        EXPECT_TRUE(step.fact.relation == "edge" && Must(edges.Contains(step.fact.row)));
      } else if (step.premises.size() == 1) {
        EXPECT_EQ(premise(0), step.fact.row);
      } else {
        EXPECT_EQ((Row{premise(0)[0], premise(1)[1]}), step.fact.row);
        EXPECT_EQ(premise(0)[1], premise(1)[0]);
      }
    }
  }
}

TEST(WhyTest, ExplainsARelationTooLargeToEnumerate) {
  const Database database = Solve(R"(
    .decl call(caller: number, callee: number, offset: unsigned)
    .decl context(method: number, c: unsigned)
    call(0, 1, 0). call(0, 1, 0x1000000000000000). call(1, 2, 0x2000000000000000).
    context(0, c) :- c = range(0, 0x1000000000000000).
    context(m, c + k) :- context(n, c), call(n, m, k).)");
  const Relation deepest = Must(Must(database.Get("context")).Where({{"method", 2}}));
  for (const Row& row : Must(deepest.Sample(4, 1))) {
    const Derivation derivation = Must(database.Why("context", row));
    EXPECT_EQ(Height(derivation), 2);
    const Fact root = {"context", {0, row[1].ToUint64().value_or(0) % (uint64_t{1} << 60)}};
    EXPECT_THAT(Printed(derivation), HasSubstr("\n    " + Printed(root)));
  }
}

TEST(WhyTest, FollowsALongChain) {
  const Database database = Solve(".decl n(x: number)\nn(0).\nn(x + 1) :- n(x), x < 500.");
  EXPECT_THAT(Explain(database, "n(500)"), HasSubstr("[500] n(0)  // input"));
}

TEST(WhyTest, SeesThroughSugar) {
  const Database database = Solve(R"(
    .decl link(x: number, y: number)
    .decl same(x: number, y: number) eqrel
    .decl cost(x: number, c: number) btree_delete
    .decl parent(x: number, y: number) choice-domain y
    .decl numbered(x: number, id: number)
    link(1, 2). link(2, 3). link(1, 3).
    same(x, y) :- link(x, y), x + 1 = y.
    cost(1, 0).
    cost(y, c + 1) :- cost(x, c), link(x, y).
    cost(x, c) <= cost(x, d) :- d < c.
    parent(0, 1).
    parent(x, y) :- parent(_, x), link(x, y).
    numbered(x, autoinc()) :- link(x, _).)");
  for (const char* relation : {"same", "cost", "parent", "numbered"}) {
    for (const Row& row : RowsOf(database, relation)) {
      const std::string text = Printed(Must(database.Why(relation, row)));
      EXPECT_THAT(text, HasSubstr("// input"));
      EXPECT_THAT(text, testing::Not(HasSubstr("not traced")));
    }
  }
}

}  // namespace
}  // namespace cflog::test
