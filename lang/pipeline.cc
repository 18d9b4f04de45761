#include "lang/pipeline.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <memory>
#include <set>
#include <utility>

#include "lang/check/constants.h"
#include "lang/check/hints.h"
#include "lang/check/inference.h"
#include "lang/check/names.h"
#include "lang/desugar/components.h"
#include "lang/desugar/disjunctions.h"
#include "lang/desugar/fact_tables.h"
#include "lang/desugar/lattices.h"
#include "lang/parse/lexer.h"

namespace cflog::lang {
namespace {

using ast::Clause;

template <typename T>
void Append(std::vector<T>& all, std::vector<T> more) {
  std::move(more.begin(), more.end(), std::back_inserter(all));
}

// The passes over one clause. Errors are reported, and their rules left out.
class ClausePasses {
 public:
  ClausePasses(Environment& environment, Budget& budget, Reporter& reporter)
      : declarations_(environment.declarations),
        inlined_(environment.inlined),
        budget_(budget),
        reporter_(reporter) {}

  bool Resolve(Clause& clause) {
    // Both sides of `<=` are atoms that rows must match.
    if (clause.subsumptive) {
      clause.body.insert(clause.body.begin(), clause.heads[0]);
      clause.heads[0].terms.clear();
      clause.heads[0].name.clear();
    }
    return ResolveNames(clause, declarations_, reporter_) &&
           (!clause.subsumptive || CheckSubsumption(clause.body[0], clause.body[1]));
  }

  std::vector<Clause> Desugar(Clause clause) {
    std::vector<Clause> clauses;
    for (Clause& plain : SplitDisjunctions(std::move(clause), budget_, reporter_)) {
      budget_.CheckBody(plain.body.size(), plain.begin);
      CheckHints(plain, declarations_, reporter_);
      if (!ExpandLatticeColumns(plain, declarations_, reporter_)) {
        clauses.push_back(std::move(plain));
      } else if (ResolveNames(plain, declarations_, reporter_)) {
        Append(clauses, SplitDisjunctions(std::move(plain), budget_, reporter_));
      }
    }
    return clauses;
  }

  // Returns the number of variables.
  uint32_t Type(Clause& clause) {
    const uint32_t variables = NumberVariables(clause);
    InferTypes(clause, variables, declarations_, reporter_);
    return variables;
  }

  FlatRule ToRule(const Clause& clause, uint32_t variables) {
    const SourceMap& source = reporter_.source();
    FlatRule rule = Flatten(clause, variables, declarations_);
    budget_.CheckBody(CountLiterals(rule.body), rule.at);
    CheckAggregatesIndependent(rule, reporter_);
    rule.location = source.Locate(clause.begin);
    rule.text =
        OnOneLine(std::string_view(source.text()).substr(clause.begin, clause.end - clause.begin));
    return rule;
  }

  std::vector<FlatRule> Lower(FlatRule written, bool query) {
    std::vector<FlatRule> rules;
    for (FlatRule& rule : Inline(std::move(written), inlined_, budget_, reporter_)) {
      if (!Unify(rule, declarations_.types, query)) continue;
      if (ExportWitnesses(rule, budget_, reporter_) && !Unify(rule, declarations_.types, query))
        continue;
      if (!BindVariables(rule, reporter_)) continue;
      if (rule.subsumptive) {
        Append(rules, RequireDistinctRows(rule, declarations_.relations[rule.head.relation]));
      } else {
        rules.push_back(std::move(rule));
      }
    }
    return rules;
  }

 private:
  bool CheckSubsumption(const ast::Literal& dominated, const ast::Literal& dominating) {
    const core::RelationInfo& relation = declarations_.relations[dominated.relation];
    if (dominated.relation != dominating.relation) {
      reporter_.Error(dominating.at, "both sides of '<=' must be the same relation");
    } else if (relation.columns.empty() || relation.equivalence) {
      reporter_.Error(dominated.at, "subsumption cannot apply to " + Quoted(relation.name) +
                                        (relation.equivalence ? ", an equivalence relation"
                                                              : ", which has no columns"));
    } else {
      return true;
    }
    return false;
  }

  Declarations& declarations_;
  const InlineRules& inlined_;
  Budget& budget_;
  Reporter& reporter_;
};

void WarnOfEmptyRelations(const ast::Items& items, const Declarations& declarations,
                          Reporter& reporter) {
  std::vector<bool> filled(declarations.relations.size());
  for (const core::Directive& directive : declarations.directives) {
    if (directive.action == core::Directive::Action::kInput) filled[directive.relation] = true;
  }
  for (const Clause& clause : items.clauses) {
    for (const ast::Literal& head : clause.heads) {
      const auto id = declarations.relation_ids.find(head.name);
      if (id != declarations.relation_ids.end()) filled[id->second] = true;
    }
  }
  for (core::RelationId id = 0; id < filled.size(); ++id) {
    if (filled[id]) continue;
    reporter.Warning(
        declarations.relation_positions[id], "no-rules-nor-facts",
        "relation " + Quoted(declarations.relations[id].name) + " has no rules, facts or input");
  }
}

// The named variables outside aggregates, in order of appearance.
ast::Literal QueryHead(const ast::Literal& body) {
  ast::Literal head;
  std::set<std::string> seen;
  ForEachTermInScope(body, [&](const ast::Term& term) {
    if (term.kind != ast::Term::Kind::kVariable || term.text.starts_with('_')) return;
    if (seen.insert(term.text).second) head.terms.push_back(term);
  });
  return head;
}

// The alternatives of a query may give a variable different types, if these have one root.
void MergeColumns(const ast::Literal& head, const TypeTable& types,
                  std::vector<core::Column>& columns, Reporter& reporter) {
  for (size_t i = 0; i < head.terms.size(); ++i) {
    const ast::Term& variable = head.terms[i];
    if (i == columns.size()) columns.push_back({variable.text, variable.type, std::nullopt});
    if (columns[i].type == variable.type) continue;
    columns[i].type = types.RootOf(columns[i].type);
    if (columns[i].type != types.RootOf(variable.type)) {
      reporter.Error(variable.at, "variable " + Quoted(variable.text) +
                                      " has different types in different alternatives");
    }
  }
}

// A query cannot add types to its program.
void CheckNoNewTypes(const Clause& clause, const Environment& environment, Reporter& reporter) {
  ast::ForEachTerm(clause, [&](const ast::Term& term) {
    if (term.type >= environment.declarations.types.all().size()) {
      reporter.Error(term.at, "cannot tell the type of this record; give it with 'as'");
    }
  });
}

GroundValue ToValue(const ast::Term& term, const Declarations& declarations) {
  GroundValue value;
  if (term.IsConstant()) {
    value.constant = ValueOf(term, declarations.types[term.type], declarations.settings.word_bits);
  }
  if (term.kind == ast::Term::Kind::kBranch) value.fields.push_back({core::Word{term.index}, {}});
  for (const ast::Term& field : term.arguments)
    value.fields.push_back(ToValue(field, declarations));
  return value;
}

}  // namespace

std::optional<Compiled> TranslateProgram(ast::Component program, Settings settings,
                                         Reporter& reporter) {
  Budget budget(reporter);
  std::optional<ast::Items> items = InstantiateComponents(program, budget, reporter);
  if (!items) return std::nullopt;
  const auto environment = std::make_shared<Environment>(
      Environment{Declarations(*items, program.functors, settings, reporter), {}});
  const Declarations& declarations = environment->declarations;
  WarnOfEmptyRelations(*items, declarations, reporter);

  core::Program out;
  out.relations = declarations.relations;
  std::vector<FlatRule> written;
  std::vector<FlatRule> rules;
  for (core::RelationId id = 0; id < out.relations.size(); ++id) {
    if (out.relations[id].hidden) environment->inlined[id] = {};
    if (out.relations[id].equivalence) Append(rules, EquivalenceRules(id, declarations));
  }

  ClausePasses passes(*environment, budget, reporter);
  FactTables facts(declarations, out.relations);
  for (Clause& clause : items->clauses) {
    if (!passes.Resolve(clause) || facts.StorePlain(clause)) continue;
    WarnOfSingleUses(clause, reporter);
    for (Clause& plain : passes.Desugar(std::move(clause))) {
      uint32_t variables = passes.Type(plain);
      if (facts.StoreShaped(plain, variables)) continue;
      FlatRule rule = passes.ToRule(plain, variables);
      const core::RelationId head = rule.head.relation;
      (out.relations[head].hidden ? environment->inlined[head] : written)
          .push_back(std::move(rule));
    }
  }
  if (!ExpandInlineRules(environment->inlined, declarations, budget, reporter)) return std::nullopt;
  for (FlatRule& rule : written) Append(rules, passes.Lower(std::move(rule), false));

  out.word_bits = declarations.settings.word_bits;
  out.types = declarations.types.all();
  out.functors = declarations.functors;
  out.directives = declarations.directives;
  out.strata = Stratify(std::move(rules), out, reporter);
  return Compiled{std::move(out), {}, environment};
}

Query TranslateQuery(ast::Literal body, const Environment& environment, Reporter& reporter) {
  Environment scratch = environment;
  Budget budget(reporter);
  ClausePasses passes(scratch, budget, reporter);
  Clause clause;
  clause.end = reporter.source().text().size();
  clause.heads.push_back(QueryHead(body));
  clause.body.push_back(std::move(body));
  Query query;
  if (!passes.Resolve(clause)) return query;
  for (Clause& plain : passes.Desugar(std::move(clause))) {
    const uint32_t variables = passes.Type(plain);
    CheckNoNewTypes(plain, environment, reporter);
    for (FlatRule& rule : passes.Lower(passes.ToRule(plain, variables), true)) {
      query.rules.push_back(std::move(rule));
    }
    if (reporter.errors() != 0) break;
    MergeColumns(plain.heads[0], scratch.declarations.types, query.columns, reporter);
  }
  return query;
}

GroundFact TranslateFact(ast::Literal atom, const Environment& environment, Reporter& reporter) {
  Declarations scratch = environment.declarations;
  Clause clause;
  clause.heads.push_back(std::move(atom));
  if (!ResolveNames(clause, scratch, reporter)) return {};
  const ast::Literal& head = clause.heads[0];
  if (scratch.relations[head.relation].hidden) {
    reporter.Error(head.at, "relation " + Quoted(head.name) + " is inline, and has no rows");
  }
  ast::ForEachTerm(head, [&reporter](const ast::Term& term) {
    if (!term.IsConstant() && !term.IsCompound()) {
      reporter.Error(term.at, "expected a value, with nothing to compute");
    }
  });
  if (reporter.errors() != 0) return {};
  InferTypes(clause, 0, scratch, reporter);
  GroundFact fact{head.relation, {}};
  for (const ast::Term& term : head.terms) fact.values.push_back(ToValue(term, scratch));
  return fact;
}

}  // namespace cflog::lang
