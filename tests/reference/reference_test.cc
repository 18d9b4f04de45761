// The reference judges the engine, so its own answers are checked against ones worked out directly.
#include "tests/reference/reference.h"

#include <gtest/gtest.h>

#include <string>

#include "lang/compile.h"

namespace cflog::reference {
namespace {

// The rows of the relation `out`.
absl::StatusOr<Table> Out(const std::string& rules) {
  const lang::Result<lang::Compiled> compiled = lang::CompileText(R"(
    .decl edge(x: number, y: number)
    edge(1, 2). edge(2, 3). edge(1, 3). edge(4, 0).
    .decl out(x: number, y: number)
    .output out
  )" + rules);
  const core::Program& program = compiled.value.value().program;
  engine::ValueStore values;
  const absl::StatusOr<std::vector<Table>> tables = Evaluate(program, values, 100'000);
  if (!tables.ok()) return tables.status();
  return (*tables)[program.directives.front().relation];
}

TEST(Reference, IteratesToAFixedPoint) {
  EXPECT_EQ(Out("out(0, 1). out(n + 1, 2 * p) :- out(n, p), n < 3.").value(),
            (Table{{0, 1}, {1, 2}, {2, 4}, {3, 8}}));
}

TEST(Reference, NegatesWithWildcards) {
  EXPECT_EQ(Out("out(x, y) :- !edge(y, _), edge(x, y).").value(), (Table{{1, 3}, {2, 3}, {4, 0}}));
}

TEST(Reference, AggregatesPerGroup) {
  EXPECT_EQ(Out("out(x, s) :- x = range(1, 4), s = sum y : edge(x, y).").value(),
            (Table{{1, 5}, {2, 3}, {3, 0}}));
  EXPECT_EQ(Out("out(x, m) :- x = range(1, 4), m = min y : edge(x, y).").value(),
            (Table{{1, 2}, {2, 3}}));
}

TEST(Reference, PacksAndUnpacksRecords) {
  EXPECT_EQ(Out(R"(.type Pair = [a: number, b: number]
                   .decl pair(p: Pair)
                   pair(nil). pair([x, y]) :- edge(x, y), x > 1.
                   out(b, a) :- pair([a, b]).)")
                .value(),
            (Table{{3, 2}, {0, 4}}));
}

TEST(Reference, DeletesSubsumedRows) {
  EXPECT_EQ(Out(R"(out(1, 0).
                   out(y, d + 1) :- out(x, d), edge(x, y).
                   out(x, far) <= out(x, near) :- near < far.)")
                .value(),
            (Table{{1, 0}, {2, 1}, {3, 1}}));
}

TEST(Reference, FailsOnlyWhereNoGuardProtects) {
  EXPECT_EQ(Out("out(x, q) :- edge(x, y), q = 6 / y, edge(1, y).").value(),
            (Table{{1, 3}, {2, 2}, {1, 2}}));
  EXPECT_EQ(Out("out(x, 6 / y) :- edge(x, y).").status().code(),
            absl::StatusCode::kInvalidArgument);
}

TEST(Reference, GivesUpOnEndlessPrograms) {
  EXPECT_EQ(Out("out(0, 0). out(n + 1, 0) :- out(n, _).").status().code(),
            absl::StatusCode::kResourceExhausted);
}

}  // namespace
}  // namespace cflog::reference
