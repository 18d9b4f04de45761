// Random sequences of insert, remove, run, fork, save and load, against runs from scratch.

#include <array>
#include <random>
#include <set>

#include "tests/api/support.h"

namespace cflog::test {
namespace {

// Each program takes rows of two small numbers in `a` and `b`.
constexpr std::array kPrograms = {
    R"(.decl a, b, reach, both(x: number, y: number)
       a(0, 1).
       b(x, z) :- a(x, y), b(y, z).
       reach(x, y) :- a(x, y); b(x, y).
       reach(x, z) :- reach(x, y), reach(y, z).
       both(x, y) :- reach(x, y), reach(y, x), x < y.)",
    R"(.decl a, b, open, cut, degree(x: number, y: number)
       .decl quiet()
       open(x, y) :- a(x, y), !b(x, _).
       open(x, z) :- open(x, y), a(y, z), !b(y, z).
       cut(x, y) :- a(x, _), a(_, y), !open(x, y).
       degree(x, n) :- a(x, _), n = count : cut(x, _).
       quiet() :- !cut(_, _).)",
    R"(.decl a, b(x: number, y: number)
       .decl same(x: number, y: number) eqrel
       .decl cost(x: number, c: number) btree_delete
       same(x, y) :- b(x, y).
       cost(x, c) :- b(x, c).
       cost(y, c + 1) :- cost(x, c), a(x, y), c < 400.
       cost(x, c) <= cost(x, d) :- d < c.)",
    R"(.type Wide <: bits(80)
       .type Pair = [name: symbol, size: float]
       .decl a, b(x: number, y: number)
       .decl pair(p: Pair)
       .decl name(s: symbol)
       .decl wide(x: number, w: Wide)
       pair([cat("n", to_string(x)), to_float(y) / 2.0]) :- a(x, y).
       name(s) :- pair([s, f]), f > 0.5.
       wide(x, 1208925819614629174706170) :- b(x, x).
       wide(y, w + 1) :- wide(x, w), a(x, y), w > 5.)",
};

class Simulation {
 public:
  explicit Simulation(unsigned seed) : program_(kPrograms[seed % kPrograms.size()]), random_(seed) {
    worlds_.push_back({Solve(program_), {}, {}});
  }

  void Step() {
    World& world = worlds_[Below(worlds_.size())];
    const unsigned choice = Below(12);
    if (choice < 5) return Insert(world);
    if (choice < 7) return Remove(world);
    if (choice < 10) {
      Must(world.database.Run({.strategy = static_cast<RunOptions::Strategy>(Below(3)),
                               .layout = static_cast<RunOptions::Layout>(Below(2))}));
      world.facts_at_last_run = world.facts;
    } else if (choice == 10 && worlds_.size() < 3) {
      worlds_.push_back({Must(world.database.Fork()), world.facts, world.facts_at_last_run});
    } else {
      Must(world.database.Save(folder_ / "saved"));
      world.database = Must(Database::Load(folder_ / "saved"));
    }
    const World& checked = worlds_[Below(worlds_.size())];
    ASSERT_EQ(Contents(checked.database), FromScratch(checked.facts_at_last_run));
  }

 private:
  using Facts = std::set<std::pair<std::string, Row>>;
  struct World {
    Database database;
    Facts facts;
    Facts facts_at_last_run;
  };

  unsigned Below(size_t bound) { return random_() % bound; }

  // Now and then a number far from the others, which widens its column.
  int Number() { return Below(20) == 0 ? static_cast<int>(Below(700)) - 350 : Below(6); }

  void Insert(World& world) {
    const std::string relation = Below(3) == 0 ? "b" : "a";
    Rows rows(1 + Below(2));
    for (Row& row : rows) {
      row = {Number(), Number()};
      world.facts.emplace(relation, row);
    }
    Must(world.database.InsertAll(relation, rows));
  }

  void Remove(World& world) {
    Facts::value_type fact = {"a", {Number(), Number()}};
    if (!world.facts.empty() && Below(4) != 0) {
      fact = *std::next(world.facts.begin(), Below(world.facts.size()));
    }
    Must(world.database.Remove(fact.first, fact.second));
    world.facts.erase(fact);
  }

  std::map<std::string, Rows> FromScratch(const Facts& facts) const {
    Database database = Open(program_);
    for (const auto& [relation, row] : facts) Must(database.Insert(relation, row));
    Must(database.Run());
    return Contents(database);
  }

  std::string program_;
  std::mt19937 random_;
  std::vector<World> worlds_;
  TemporaryFolder folder_;
};

TEST(IncrementalTest, EqualsARunFromScratch) {
  const char* const seeds = std::getenv("CFLOG_TEST_SEEDS");
  for (int seed = 0; seed < (seeds != nullptr ? std::stoi(seeds) : 12); ++seed) {
    Simulation simulation(seed);
    for (int step = 0; step < 50; ++step) {
      ASSERT_NO_FATAL_FAILURE(simulation.Step()) << "seed " << seed << ", step " << step;
    }
  }
}

TEST(IncrementalTest, DoesNotRedoWhatAChangeLeavesAlone) {
  Database database = Open(R"(
    .functor watch(x: number): number
    .decl a, b, seen, unseen(x: number)
    seen(@watch(x)) :- a(x).
    unseen(x) :- b(x), !seen(x).)");
  Row watched;
  Must(database.DefineFunctor("watch", [&](std::span<const Value> arguments) {
    return watched.emplace_back(arguments[0]);
  }));
  for (const Fact& fact : {Fact{"a", {1}}, {"b", {2}}, {"b", {3}}, {"a", {2}}}) {
    Must(database.Insert(fact.relation, fact.row));
    Must(database.Run());
  }
  EXPECT_EQ(watched, (Row{1, 2}));
  EXPECT_EQ(RowsOf(database, "unseen"), (Rows{{3}}));
}

}  // namespace
}  // namespace cflog::test
