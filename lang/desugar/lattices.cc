#include "lang/desugar/lattices.h"

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "lang/check/names.h"

namespace cflog::lang {
namespace {

using ast::Literal;
using ast::Term;
using core::Comparator;

Literal Compare(Comparator comparator, Term left, Term right) {
  return {.kind = Literal::Kind::kComparison,
          .comparator = comparator,
          .at = left.at,
          .name = "=",
          .terms = {std::move(left), std::move(right)}};
}

class Expander {
 public:
  Expander(const Declarations& declarations, Reporter& reporter)
      : declarations_(declarations), reporter_(reporter) {}

  bool Run(std::vector<Literal>& body) {
    std::map<std::string, std::vector<Use>> free_uses;
    const std::set<std::string> known = KnownVariables(body);
    for (Literal& literal : body) {
      if (literal.negated) {
        ExpandNegation(literal);
        continue;
      }
      for (const Use& use : UsesIn(literal)) {
        if (use.term->kind == Term::Kind::kVariable && !known.contains(use.term->text)) {
          free_uses[use.term->text].push_back(use);
        } else {
          const Term wanted = Displace(*use.term);
          added_.push_back(Compare(Comparator::kEqual, Meet(use, *use.term, wanted), wanted));
        }
      }
    }
    for (const auto& [name, uses] : free_uses) {
      if (uses.size() > 1) ExpandShared(uses);
    }
    body.insert(body.end(), added_.begin(), added_.end());
    return fresh_ != 0;
  }

 private:
  struct Use {
    Term* term;
    core::TypeId type;
  };

  bool IsLattice(const Literal& literal, size_t column) const {
    return literal.kind == Literal::Kind::kAtom &&
           declarations_.relations[literal.relation].columns[column].lattice_join;
  }

  std::vector<Use> UsesIn(Literal& literal) const {
    std::vector<Use> uses;
    for (size_t i = 0; i < literal.terms.size(); ++i) {
      if (!IsLattice(literal, i) || literal.terms[i].kind == Term::Kind::kWildcard) continue;
      uses.push_back(
          {&literal.terms[i], declarations_.relations[literal.relation].columns[i].type});
    }
    return uses;
  }

  // The variables that get their values without the help of lattice columns.
  std::set<std::string> KnownVariables(const std::vector<Literal>& body) const {
    std::set<std::string> known;
    const auto learn = [&known](const Term& term) {
      if (term.kind == Term::Kind::kVariable) known.insert(term.text);
    };
    const auto is_known = [&known](const Term& root) {
      bool all = true;
      ForEachTermInScope(root, [&](const Term& term) {
        all = all && (term.kind != Term::Kind::kVariable || known.contains(term.text));
      });
      return all;
    };
    for (size_t before = SIZE_MAX; before != known.size();) {
      before = known.size();
      for (const Literal& literal : body) {
        if (literal.negated || literal.comparator != Comparator::kEqual) continue;
        for (size_t i = 0; i < literal.terms.size(); ++i) {
          const bool bound = literal.kind == Literal::Kind::kAtom ? !IsLattice(literal, i)
                                                                  : is_known(literal.terms[1 - i]);
          if (bound) ForEachTermInScope(literal.terms[i], learn);
        }
      }
    }
    return known;
  }

  void ExpandShared(const std::vector<Use>& uses) {
    const Term variable = Displace(*uses[0].term);
    Term meet = *uses[0].term;
    for (size_t i = 1; i < uses.size(); ++i) {
      Displace(*uses[i].term);
      const Term step = Meet(uses[i], *uses[i].term, meet);
      meet = variable;
      if (i + 1 < uses.size()) Displace(meet);
      added_.push_back(Compare(Comparator::kEqual, meet, step));
    }
    added_.push_back(Compare(Comparator::kNotEqual, variable, Bottom(uses[0])));
  }

  void ExpandNegation(Literal& atom) {
    if (UsesIn(atom).empty()) return;
    Literal absent = atom;
    for (const Use& use : UsesIn(absent)) {
      *use.term = ast::MakeTerm(Term::Kind::kWildcard, use.term->at, "_");
    }
    Literal disjoint = {.kind = Literal::Kind::kAny};
    for (const Use& use : UsesIn(atom)) {
      const Term excluded = Displace(*use.term);
      disjoint.parts.push_back(
          Compare(Comparator::kEqual, Meet(use, *use.term, excluded), Bottom(use)));
    }
    atom.negated = false;
    const Literal present = {.kind = Literal::Kind::kAll, .parts = {atom, disjoint}};
    atom = {.kind = Literal::Kind::kAny, .parts = {absent, present}};
  }

  // Puts a new variable in the place of a term, which it returns.
  Term Displace(Term& term) {
    return std::exchange(term, ast::MakeTerm(Term::Kind::kVariable, term.at,
                                             "_lattice'" + std::to_string(++fresh_)));
  }

  Term Meet(const Use& use, const Term& a, const Term& b) {
    Term meet = Need(use, declarations_.lattices.at(use.type).meet, "Glb");
    meet.arguments = {a, b};
    return meet;
  }

  Term Bottom(const Use& use) {
    return Need(use, declarations_.lattices.at(use.type).bottom, "Bottom");
  }

  Term Need(const Use& use, const std::optional<Term>& part, const std::string& name) {
    if (part) return *part;
    reporter_.Fatal(use.term->at, "this needs the " + name + " of lattice " +
                                      Quoted(declarations_.types[use.type].name) +
                                      ", which declares none");
  }

  const Declarations& declarations_;
  Reporter& reporter_;
  std::vector<Literal> added_;
  size_t fresh_ = 0;
};

}  // namespace

bool ExpandLatticeColumns(ast::Clause& clause, const Declarations& declarations,
                          Reporter& reporter) {
  if (declarations.lattices.empty() || clause.subsumptive) return false;
  return Expander(declarations, reporter).Run(clause.body);
}

}  // namespace cflog::lang
