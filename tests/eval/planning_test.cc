// The planner's choices, read from plans and profiles. They depend on counted steps, never on time.

#include "tests/api/support.h"

namespace cflog::test {
namespace {

using testing::HasSubstr;

std::string PlanOf(const std::string& program) {
  std::string plan;
  Must(Open(program).Run({.plan = &plan}));
  return plan;
}

Profile::Rule ProfileOfLastRule(const std::string& program, RunOptions options = {}) {
  Profile profile;
  options.profile = &profile;
  Must(Open(program).Run(options));
  return profile.rules.back();
}

constexpr const char* kCountdown = R"(
  .decl left(n: number)
  left(500).
  left(n - 1) :- left(n), n > 0.)";

TEST(PlanningTest, ProbesWhenRoundsAreThin) {
  const Profile::Rule rule = ProfileOfLastRule(kCountdown);
  EXPECT_GT(rule.probing_rounds, 490);
  EXPECT_LT(rule.symbolic_rounds, 10);
}

TEST(PlanningTest, NeverProbesWhenToldNotTo) {
  const Profile::Rule rule =
      ProfileOfLastRule(kCountdown, {.strategy = RunOptions::Strategy::kSymbolic});
  EXPECT_EQ(rule.probing_rounds, 0);
  EXPECT_EQ(rule.symbolic_rounds, 501);
}

TEST(PlanningTest, JoinsDiagramsThatCannotBeListed) {
  const Profile::Rule rule = ProfileOfLastRule(R"(
    .decl big(x: number)
    .decl ordered(x: number, y: number)
    big(x) :- x = range(0, 1000000000000).
    ordered(x, y) :- big(x), big(y), x < y.)");
  EXPECT_EQ(rule.probing_rounds, 0);
  EXPECT_DOUBLE_EQ(rule.rows, 1e12 * (1e12 - 1) / 2);
}

TEST(PlanningTest, InterleavesColumnsThatArithmeticTies) {
  EXPECT_THAT(PlanOf(R"(
    .decl big(x: number)
    .decl next(x: number, y: number)
    big(x) :- x = range(0, 1000000000000).
    next(x, x + 1) :- big(x).)"),
              testing::ContainsRegex(R"(next is stored as \[(x y|y x)\])"));
}

TEST(PlanningTest, PutsTheCarriedColumnLastHoweverItIsDeclared) {
  const std::string facts = R"(
    .decl assign(to: number, from: number)
    assign(n + 1, n) :- n = range(0, 9).)";
  const std::string stored = "pointsTo is stored as variable:1 object:1";
  EXPECT_THAT(PlanOf(facts + R"(
    .decl pointsTo(variable: number, object: number)
    pointsTo(0, 0).
    pointsTo(to, object) :- assign(to, from), pointsTo(from, object).)"),
              HasSubstr(stored));
  EXPECT_THAT(PlanOf(facts + R"(
    .decl pointsTo(object: number, variable: number)
    pointsTo(0, 0).
    pointsTo(object, to) :- pointsTo(object, from), assign(to, from).)"),
              HasSubstr(stored));
}

}  // namespace
}  // namespace cflog::test
