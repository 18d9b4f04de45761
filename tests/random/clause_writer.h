// Writes the body and head of one random rule, well typed and grounded.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tests/random/dice.h"
#include "tests/random/universe.h"

namespace cflog::random {

struct Schema {
  std::string name;
  std::vector<Type> columns;
};

class ClauseWriter {
 public:
  // Negations and aggregates read the `finished` relations only.
  ClauseWriter(Dice& dice, Universe& universe, const std::vector<Schema>& finished)
      : dice_(dice), universe_(universe), finished_(finished) {}

  // The head then takes values from finite sets only, so that the recursion ends.
  void MakeRecursive() { recursive_ = true; }

  // Returns the atom's terms.
  std::vector<std::string> AddAtom(const Schema& relation);
  // A test, a disjunction, or something that binds a new variable.
  void AddCondition();
  void Add(std::string literal) { body_.push_back(std::move(literal)); }

  // May add to the body.
  std::string HeadTerm(Type type);
  std::string Head(const Schema& relation);
  // In random order.
  std::vector<std::string> TakeBody();

 private:
  struct Variable {
    std::string name;
    Type type;
    bool finite = true;       // Whether recursion cannot give it ever new values.
    bool is_witness = false;  // Another aggregate would take it for a variable of its own.
  };

  std::string NewName() { return "v" + std::to_string(names_++); }
  std::string Bind(Type type, bool finite = true);
  std::optional<std::string> Bound(Type type, bool finite_only = false);
  Type TypeInScope();
  // Soufflé aborts on many aggregates that unpack records, bind variables or nest.
  bool InPortableAggregate() const { return aggregate_depth_ > 0 && universe_.portable(); }

  std::string Pattern(Type type);
  std::string Operand(Type type);
  std::string Expression(Type type, int depth);
  std::string IntegerExpression(Type type, int depth);
  std::string Conversion(Type type);
  std::string Quotient(Type type, bool guarded);

  std::string Test(int depth);
  std::string Comparison();
  std::string Negation();
  std::string Alternatives();
  std::string Range(Type type);
  std::string Aggregate();

  Dice& dice_;
  Universe& universe_;
  const std::vector<Schema>& finished_;
  std::vector<Variable> scope_;
  std::vector<std::string> body_;
  int names_ = 0;
  int aggregates_ = 0;
  int aggregate_depth_ = 0;
  bool recursive_ = false;
};

std::string AtomText(const std::string& relation, const std::vector<std::string>& terms);

}  // namespace cflog::random
