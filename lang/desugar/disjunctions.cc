#include "lang/desugar/disjunctions.h"

#include <array>
#include <utility>

namespace cflog::lang {
namespace {

using ast::Literal;
using core::Comparator;

// An atom, a comparison or `false`, under all the negations around it.
struct Leaf {
  Literal* literal;
  bool negated;
};

using Conjunction = std::vector<Leaf>;
using Alternatives = std::vector<Conjunction>;

class Splitter {
 public:
  Splitter(Budget& budget, Position at) : budget_(budget), at_(at) {}

  Alternatives All(std::vector<Literal>& parts, bool negated) {
    Alternatives product(1);
    for (Literal& part : parts) {
      const Alternatives choices = Split(part, negated);
      budget_.CheckAlternatives(product.size() * choices.size(), at_);
      Alternatives longer;
      for (Conjunction& prefix : product) {
        for (const Conjunction& choice : choices) {
          if (product.size() * choices.size() > 1) {
            budget_.Charge(choice.size() + (&choice == &choices.back() ? 0 : prefix.size()), at_);
          }
          longer.push_back(&choice == &choices.back() ? std::exchange(prefix, {}) : prefix);
          longer.back().insert(longer.back().end(), choice.begin(), choice.end());
        }
      }
      product = std::move(longer);
    }
    return product;
  }

 private:
  Alternatives Split(Literal& literal, bool negated) {
    negated = negated != literal.negated;
    const bool truth = literal.kind == Literal::Kind::kAll && literal.parts.empty();
    if (truth && !negated) return {{}};
    if (literal.parts.empty()) return {{{&literal, negated}}};
    if ((literal.kind == Literal::Kind::kAll) != negated) return All(literal.parts, negated);
    Alternatives sum;
    for (Literal& part : literal.parts) {
      for (Conjunction& choice : Split(part, negated)) sum.push_back(std::move(choice));
      budget_.CheckAlternatives(sum.size(), at_);
    }
    return sum;
  }

  Budget& budget_;
  Position at_;
};

Literal Finish(Literal literal, bool negated) {
  if (literal.kind == Literal::Kind::kAll) {
    const ast::Term zero = ast::MakeTerm(ast::Term::Kind::kInteger, literal.at, "0");
    literal = {.kind = Literal::Kind::kComparison, .at = literal.at, .terms = {zero, zero}};
  }
  const bool atom = literal.kind == Literal::Kind::kAtom;
  if (negated && !atom) literal.comparator = Opposite(literal.comparator);
  literal.negated = negated && atom;
  return literal;
}

std::vector<Literal> Take(const Conjunction& conjunction) {
  std::vector<Literal> body;
  body.reserve(conjunction.size());
  for (const auto& [literal, negated] : conjunction) {
    body.push_back(Finish(std::move(*literal), negated));
  }
  return body;
}

}  // namespace

Comparator Opposite(Comparator comparator) {
  constexpr std::array<std::pair<Comparator, Comparator>, 5> kPairs = {{
      {Comparator::kEqual, Comparator::kNotEqual},
      {Comparator::kLess, Comparator::kGreaterEqual},
      {Comparator::kGreater, Comparator::kLessEqual},
      {Comparator::kMatch, Comparator::kNotMatch},
      {Comparator::kContains, Comparator::kNotContains},
  }};
  for (const auto& [one, other] : kPairs) {
    if (comparator == one) return other;
    if (comparator == other) return one;
  }
  return comparator;
}

std::vector<ast::Clause> SplitDisjunctions(ast::Clause clause, Budget& budget, Reporter& reporter) {
  Splitter splitter(budget, clause.begin);
  ast::ForEachTerm(clause, [&](ast::Term& term) {
    if (term.kind != ast::Term::Kind::kAggregate) return;
    const Alternatives alternatives = splitter.All(term.body, false);
    if (alternatives.size() > 1) {
      reporter.Error(term.at, "the body of an aggregate cannot have alternatives",
                     "give them a relation of their own");
    }
    term.body = Take(alternatives[0]);
  });

  const Alternatives alternatives = splitter.All(clause.body, false);
  std::vector<ast::Clause> clauses;
  if (alternatives.size() == 1 && clause.heads.size() == 1) {
    clause.body = Take(alternatives[0]);
    clauses.push_back(std::move(clause));
    return clauses;
  }
  for (const Literal& head : clause.heads) {
    for (const Conjunction& conjunction : alternatives) {
      ast::Clause plain = {clause.begin, clause.end, {head}, {}, clause.subsumptive, clause.plan};
      for (const auto& [literal, negated] : conjunction) {
        plain.body.push_back(Finish(*literal, negated));
      }
      budget.Charge(ast::SizeOf(plain), clause.begin);
      clauses.push_back(std::move(plain));
    }
  }
  return clauses;
}

}  // namespace cflog::lang
