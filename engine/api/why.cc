// Builds and prints derivations. They can be as deep as a run has rounds, so nothing recurses.

#include <cflog/cflog.h>

#include <algorithm>
#include <array>
#include <map>
#include <ostream>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "engine/api/access.h"
#include "engine/api/scopes.h"
#include "engine/api/state.h"
#include "engine/api/witness.h"

namespace cflog {
namespace {

using api::Goal;
using api::Witness;
using Step = Derivation::Step;

constexpr size_t kDeepestIndent = 24;

// A fact that holds a record or an expression is a rule that only computes.
bool StatesAFact(const core::Rule& rule) {
  return std::ranges::all_of(rule.body, [](const core::Literal& literal) {
    return std::holds_alternative<core::Compute>(literal.form);
  });
}

class Explainer {
 public:
  Explainer(api::Family& family, api::WitnessFinder& finder, const Limits& limits)
      : family_(family), program_(family.program()), finder_(finder), limits_(limits) {}

  Derivation Explain(const Goal& goal) && {
    StepFor(goal);
    while (!unexplained_.empty()) {
      const auto [next, index] = *unexplained_.back();
      unexplained_.pop_back();
      Expand(next, index);
    }
    return {std::move(steps_)};
  }

 private:
  using Known = std::map<Goal, size_t>;

  size_t StepFor(const Goal& goal) {
    const auto [entry, is_new] = known_.try_emplace(goal, steps_.size());
    if (!is_new) return entry->second;
    Step& step = steps_.emplace_back();
    step.fact = {program_.relations[goal.relation].name,
                 family_.codec().DecodeRow(goal.row, family_.workspace.ColumnTypes(goal.relation))};
    step.text = api::ToString(step.fact);
    unexplained_.push_back(entry);
    return entry->second;
  }

  void Expand(const Goal& goal, size_t index) {
    api::Require(api::CheckTime(limits_));
    if (finder_.IsInput(goal)) return;
    const std::optional<Witness> witness = finder_.Find(goal);
    if (witness && StatesAFact(*witness->rule)) return;
    std::vector<size_t> premises = witness ? PremisesOf(*witness) : std::vector<size_t>();
    Step& step = steps_[index];
    step.kind = Step::Kind::kRule;
    step.rule = witness ? witness->rule->text : "(not traced: lattice, choice or autoinc)";
    step.location = api::PlaceOf(witness ? witness->rule->location
                                         : program_.relations[goal.relation].location);
    step.premises = std::move(premises);
  }

  // A row of a hidden relation is replaced by its own premises.
  std::vector<size_t> PremisesOf(const Witness& first) {
    std::vector<size_t> premises;
    std::vector<Witness> witnesses = {first};
    std::set<Goal> hidden;
    while (!witnesses.empty()) {
      const Witness witness = std::move(witnesses.back());
      witnesses.pop_back();
      for (const core::Literal& literal : witness.rule->body) {
        const auto* atom = std::get_if<core::Atom>(&literal.form);
        if (atom == nullptr || atom->negated) {
          AddCondition(witness, literal, premises);
        } else if (const Goal goal = GoalOf(witness, *atom); !IsHidden(*atom)) {
          premises.push_back(StepFor(goal));
        } else if (hidden.insert(goal).second && !finder_.IsInput(goal)) {
          if (auto deeper = finder_.Find(goal)) witnesses.push_back(*std::move(deeper));
        }
      }
    }
    return premises;
  }

  bool IsHidden(const core::Atom& atom) const { return program_.relations[atom.relation].hidden; }

  std::optional<core::Word> WordOf(const Witness& witness, const core::Term& term) const {
    if (const auto* variable = std::get_if<core::Variable>(&term)) {
      return witness.values[variable->id];
    }
    return family_.workspace.values().Intern(std::get<core::Constant>(term));
  }

  Goal GoalOf(const Witness& witness, const core::Atom& atom) const {
    Goal goal = {atom.relation, {}};
    for (const core::Term& term : atom.terms) goal.row.push_back(WordOf(witness, term).value_or(0));
    return goal;
  }

  void AddCondition(const Witness& witness, const core::Literal& literal,
                    std::vector<size_t>& premises) {
    std::string text = Describe(witness, literal);
    if (text.empty()) return;
    premises.push_back(steps_.size());
    Step& step = steps_.emplace_back();
    step.kind = Step::Kind::kCondition;
    step.text = std::move(text);
  }

  // Empty for what only gives a variable its value, which the other premises show.
  std::string Describe(const Witness& witness, const core::Literal& literal) const {
    if (const auto* atom = std::get_if<core::Atom>(&literal.form)) return Describe(witness, *atom);
    if (const auto* comparison = std::get_if<core::Comparison>(&literal.form)) {
      return Describe(witness, *comparison);
    }
    const auto* aggregate = std::get_if<core::Aggregate>(&literal.form);
    return aggregate == nullptr ? "" : Describe(witness, *aggregate);
  }

  std::string Describe(const Witness& witness, const core::Atom& atom) const {
    if (IsHidden(atom)) return "";
    const core::RelationInfo& relation = program_.relations[atom.relation];
    std::vector<std::string> terms;
    for (const core::Term& term : atom.terms) {
      terms.push_back(Spell(witness, term, relation.columns[terms.size()].type));
    }
    return absl::StrCat(atom.negated ? "!" : "", relation.name, "(", absl::StrJoin(terms, ", "),
                        ")");
  }

  std::string Describe(const Witness& witness, const core::Comparison& comparison) const {
    constexpr std::array kNames = {"=",  "!=",    "<",      "<=",       ">",
                                   ">=", "match", "!match", "contains", "!contains"};
    if (comparison.comparator == core::Comparator::kEqual) return "";
    const char* name = kNames.at(static_cast<size_t>(comparison.comparator));
    const std::string left = Spell(witness, comparison.left, comparison.type);
    const std::string right = Spell(witness, comparison.right, comparison.type);
    return comparison.comparator < core::Comparator::kMatch
               ? absl::StrCat(left, " ", name, " ", right)
               : absl::StrCat(name, "(", left, ", ", right, ")");
  }

  // The rule shows the whole aggregate; this shows its result and the rows that it ranges over.
  std::string Describe(const Witness& witness, const core::Aggregate& aggregate) const {
    constexpr std::array kNames = {"count", "sum", "min", "max", "mean"};
    std::vector<std::string> atoms;
    bool abridged = false;
    for (const core::Literal& literal : aggregate.body) {
      const auto* atom = std::get_if<core::Atom>(&literal.form);
      if (atom != nullptr && !IsHidden(*atom)) {
        atoms.push_back(Describe(witness, *atom));
      } else {
        abridged = true;
      }
    }
    if (abridged) atoms.emplace_back("...");
    return absl::StrCat(Spell(witness, core::Variable{aggregate.result}, aggregate.type), " = ",
                        kNames.at(static_cast<size_t>(aggregate.aggregator)), " : { ",
                        absl::StrJoin(atoms, ", "), " }");
  }

  std::string Spell(const Witness& witness, const core::Term& term, core::TypeId type) const {
    const std::optional<core::Word> word = WordOf(witness, term);
    return word ? family_.codec().Decode(*word, type).ToString() : "_";
  }

  api::Family& family_;
  const core::Program& program_;
  api::WitnessFinder& finder_;
  const Limits& limits_;
  std::vector<Step> steps_;
  Known known_;
  std::vector<Known::const_iterator> unexplained_;
};

}  // namespace

absl::StatusOr<Derivation> Database::Why(std::string_view relation, const Row& row,
                                         const RunOptions& options) const {
  api::Family& family = *state_->family;
  return InTurn(family, [&] {
    api::Results& results = state_->AllResults();
    Goal goal = {family.Find(relation), {}};
    family.codec().EncodeRow(row, family.program().relations[goal.relation], goal.row);
    if (!family.workspace.Contains(results.state.results[goal.relation],
                                   family.workspace.ColumnTypes(goal.relation), goal.row)) {
      api::Fail(absl::StatusCode::kNotFound, "%s does not hold",
                api::ToString({std::string(relation), row}));
    }
    api::Evaluation evaluation(family, options);
    std::optional<api::Results> recomputed;
    if (!results.resumable) {
      recomputed = {api::Require(
          engine::Evaluate(family.workspace, results.state.facts, nullptr, evaluation.options()))};
    }
    api::WitnessFinder finder(family.workspace, recomputed ? *recomputed : results,
                              evaluation.options());
    return Explainer(family, finder, options.limits).Explain(goal);
  });
}

std::ostream& operator<<(std::ostream& out, const Derivation& derivation) {
  std::vector<bool> printed(derivation.steps.size());
  std::vector<std::pair<size_t, size_t>> pending;  // Steps and their depths.
  if (!derivation.steps.empty()) pending.emplace_back(0, 0);
  while (!pending.empty()) {
    const auto [index, depth] = pending.back();
    pending.pop_back();
    const Step& step = derivation.steps[index];
    out << std::string(2 * std::min(depth, kDeepestIndent), ' ');
    if (depth > kDeepestIndent) out << "[" << depth << "] ";
    out << step.text;
    if (step.kind == Step::Kind::kInput) out << "  // input";
    if (step.kind == Step::Kind::kRule) {
      out << "  // " << (printed[index] ? "see above" : step.location + ": " + step.rule);
    }
    out << "\n";
    for (size_t i = step.premises.size(); !printed[index] && i-- > 0;) {
      pending.emplace_back(step.premises[i], depth + 1);
    }
    printed[index] = true;
  }
  return out;
}

}  // namespace cflog
