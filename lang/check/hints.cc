#include "lang/check/hints.h"

#include <set>
#include <string>
#include <vector>

#include "lang/check/names.h"

namespace cflog::lang {
namespace {

void CheckPlan(const ast::Clause& clause, Reporter& reporter) {
  if (clause.plan.empty()) return;
  std::multiset<std::string> places;
  for (const ast::Literal& literal : clause.body) {
    if (literal.kind == ast::Literal::Kind::kAtom && !literal.negated) {
      places.insert(std::to_string(places.size() + 1));
    }
  }
  for (const ast::PlanOrder& order : clause.plan) {
    if (std::multiset<std::string>(order.atoms.begin(), order.atoms.end()) == places) continue;
    reporter.Error(order.at, "this plan must list each of the rule's " +
                                 Counted(places.size(), "positive atom") + " once");
  }
}

void CheckInlineAtom(const ast::Literal& atom, Reporter& reporter) {
  ForEachTermInScope(atom, [&](const ast::Term& term) {
    if (term.IsCounter()) {
      reporter.Error(term.at,
                     "inline relation " + Quoted(atom.name) + " cannot be given autoinc()");
    } else if (atom.negated && term.kind == ast::Term::Kind::kWildcard) {
      reporter.Error(term.at,
                     "inline relation " + Quoted(atom.name) + " cannot be negated with a '_'");
    }
  });
}

}  // namespace

void CheckHints(const ast::Clause& clause, const Declarations& declarations, Reporter& reporter) {
  CheckPlan(clause, reporter);
  const auto is_inline = [&declarations](const ast::Literal& literal) {
    return literal.kind == ast::Literal::Kind::kAtom &&
           declarations.marked_inline[literal.relation];
  };
  for (const ast::Literal& literal : clause.body) {
    if (is_inline(literal)) CheckInlineAtom(literal, reporter);
  }
  ast::ForEachTerm(clause, [&](const ast::Term& term) {
    for (const ast::Literal& literal : term.body) {
      if (!is_inline(literal)) continue;
      reporter.Error(literal.at,
                     "inline relation " + Quoted(literal.name) + " cannot be used in an aggregate");
    }
  });
}

}  // namespace cflog::lang
