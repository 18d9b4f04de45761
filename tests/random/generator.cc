#include "tests/random/generator.h"

#include "absl/strings/str_join.h"
#include "tests/random/clause_writer.h"
#include "tests/random/dice.h"
#include "tests/random/universe.h"

namespace cflog::random {
namespace {

class Generator {
 public:
  Generator(uint64_t seed, bool portable) : dice_(seed), universe_(dice_, portable) {}

  Program Generate() && {
    for (const std::string& line : universe_.Declarations()) AddDirective(line);
    for (int n = dice_.Between(2, 4); n > 0; --n) AddFacts();
    for (int n = dice_.Between(2, 4); n > 0; --n) AddStratum();
    return std::move(program_);
  }

 private:
  void AddStratum() {
    const int roll = dice_.Between(0, 99);
    if (roll < 38) return AddGroup(1, /*recursive=*/false);
    if (roll < 76) return AddGroup(dice_.Between(1, 3), /*recursive=*/true);
    if (roll < 84) return AddEquivalence();
    if (roll < 90) return AddSubsumption();
    if (roll < 96) return AddShortestPaths();
    AddChoice();
  }

  void AddFacts() {
    const Schema relation = Declare(AnyColumns());
    const int most = universe_.crowded() ? 150 : 14;
    for (int n = dice_.Percent(4) ? 0 : dice_.Between(most / 4, most); n > 0; --n)
      AddFact(relation);
    finished_.push_back(relation);
  }

  void AddGroup(int size, bool recursive) {
    std::vector<Schema> group;
    group.reserve(size);
    for (int i = 0; i < size; ++i) group.push_back(Declare(AnyColumns()));
    for (const Schema& relation : group) {
      if (dice_.Percent(15)) AddFact(relation);
      for (int n = dice_.Between(1, 2); n > 0; --n) AddRule(relation, {});
      for (int n = recursive ? dice_.Between(1, 2) : 0; n > 0; --n) AddRule(relation, group);
    }
    finished_.insert(finished_.end(), group.begin(), group.end());
  }

  void AddEquivalence() {
    const Type type = universe_.AnyType();
    const Schema relation = Declare({type, type}, " eqrel");
    AddRule(relation, {});
    if (dice_.Percent(40)) AddRule(relation, {relation});
    finished_.push_back(relation);
  }

  // Only a strict partial order makes the surviving rows independent of the order of deletion.
  void AddSubsumption() {
    const Type key = universe_.AnyType();
    const Type rank = OrderedType();
    const Schema relation = Declare({key, rank, rank}, " btree_delete");
    for (int n = 0; n < 2; ++n) AddRule(relation, {});
    const std::string head =
        Fill(dice_.OneOf({"#(k, a, b) <= #(k, c, d)", "#(_, a, b) <= #(_, c, d)"}),
             {relation.name, relation.name});
    const std::string order =
        dice_.OneOf({"a < c, b = d", "a < c, b <= d", "(a > c; a = c, b < d)"});
    program_.push_back({Statement::Kind::kRule, head, {order}});
    finished_.push_back(relation);
  }

  // Recursion through subsumption has one answer if better rows derive better rows.
  void AddShortestPaths() {
    const Type node = universe_.AnyType();
    const Schema edge = Declare({node, node});
    for (int n = 0; n < 8; ++n) AddFact(edge);
    AddRule(edge, {});
    const Schema distance = Declare({node, node, Type::kNumber}, " btree_delete");
    const std::string& d = distance.name;
    const auto add = [&](const std::string& head, const std::vector<std::string>& body) {
      program_.push_back({Statement::Kind::kRule, head, body});
    };
    add(d + "(x, y, 3)", {edge.name + "(x, y)"});
    add(d + "(y, x, 7)", {edge.name + "(x, y)"});
    add(d + "(x, z, a + b)",
        {d + "(x, y, a)", dice_.Percent(50) ? d + "(y, z, b)" : edge.name + "(y, z), b = 1"});
    add(Fill("#(x, y, a) <= #(x, y, b)", {d, d}), {"b < a"});
    finished_.insert(finished_.end(), {edge, distance});
  }

  // Which rows are chosen is open, so only their keys and their number are shown.
  void AddChoice() {
    const Type key = universe_.AnyType();
    const Type value = universe_.AnyType();
    const Schema chosen = Declare({key, value}, " choice-domain c0", /*output=*/false);
    for (int n = 0; n < 2; ++n) AddRule(chosen, {});
    finished_.push_back(Declare({key, Type::kNumber}));
    program_.push_back({Statement::Kind::kRule,
                        finished_.back().name + "(k, n)",
                        {chosen.name + "(k, _)", Fill("n = count : #(k, _)", {chosen.name})}});
  }

  // The rule is recursive if it has a `group` of unfinished relations to read.
  void AddRule(const Schema& relation, const std::vector<Schema>& group) {
    ClauseWriter clause(dice_, universe_, finished_);
    if (!group.empty()) {
      clause.MakeRecursive();
      clause.AddAtom(dice_.Pick(group));
    }
    const int atoms = dice_.Pick<int>({1, 1, 1, 2, 2, 2, 3, 4}) - (dice_.Percent(5) ? 1 : 0);
    for (int n = 0; n < atoms; ++n) {
      clause.AddAtom(dice_.Pick(!group.empty() && dice_.Percent(30) ? group : finished_));
    }
    const int conditions = dice_.Pick<int>({0, 0, 1, 1, 1, 2, 3}) + (atoms == 0 ? 1 : 0);
    for (int n = 0; n < conditions; ++n) clause.AddCondition();
    std::string head = clause.Head(relation);
    if (dice_.Percent(8)) head += ", " + clause.Head(group.empty() ? relation : dice_.Pick(group));
    program_.push_back({Statement::Kind::kRule, head, clause.TakeBody()});
  }

  void AddFact(const Schema& relation) {
    std::vector<std::string> values;
    values.reserve(relation.columns.size());
    for (Type type : relation.columns) values.push_back(universe_.AnyValue(type));
    program_.push_back({Statement::Kind::kFact, AtomText(relation.name, values)});
  }

  Schema Declare(const std::vector<Type>& columns, const std::string& qualifier = "",
                 bool output = true) {
    Schema relation = {kPrefix + ("r" + std::to_string(relations_++)), columns};
    std::vector<std::string> attributes;
    attributes.reserve(columns.size());
    for (Type type : columns) {
      attributes.push_back(Fill("c#: #", {std::to_string(attributes.size()), NameOf(type)}));
    }
    AddDirective(Fill(".decl ###", {AtomText(relation.name, attributes), qualifier,
                                    output ? " .output " + relation.name : ""}));
    return relation;
  }

  std::vector<Type> AnyColumns() {
    std::vector<Type> columns(dice_.Percent(3) ? 0 : dice_.Pick<int>({1, 1, 2, 2, 2, 2, 3, 3, 4}));
    for (Type& type : columns) type = universe_.AnyType();
    return columns;
  }

  Type OrderedType() {
    const Type type = universe_.AnyType();
    return IsOrdered(type) ? type : Type::kNumber;
  }

  void AddDirective(const std::string& text) {
    program_.push_back({Statement::Kind::kDirective, text});
  }

  Dice dice_;
  Universe universe_;
  std::vector<Schema> finished_;
  int relations_ = 0;
  Program program_;
};

}  // namespace

Program Generate(uint64_t seed, bool portable) { return Generator(seed, portable).Generate(); }

std::string TextOf(const Program& program) {
  std::string text;
  for (const Statement& statement : program) {
    text += statement.head;
    if (!statement.body.empty()) text += " :- " + absl::StrJoin(statement.body, ", ");
    text += statement.kind == Statement::Kind::kDirective ? "\n" : ".\n";
  }
  return text;
}

}  // namespace cflog::random
