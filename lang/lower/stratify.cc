#include <string>
#include <utility>

#include "lang/lower/graph.h"
#include "lang/lower/passes.h"

namespace cflog::lang {
namespace {

using core::Atom;
using core::Literal;
using core::RelationId;

// Calls `visit(atom, aggregated)` on every atom of a body.
template <typename Visitor>
void ForEachAtom(const Body& body, const Visitor& visit) {
  for (const Literal& root : body) {
    ForEachNested(root, [&](const Literal& literal) {
      if (const Atom* atom = As<Atom>(literal)) visit(*atom, &literal != &root);
    });
  }
}

std::string DescribeCycle(const Graph& reads, RelationId head, RelationId read,
                          const std::vector<core::RelationInfo>& relations) {
  std::string cycle = "each of these depends on the next: " + relations[head].name;
  for (const RelationId id : ShortestPath(reads, read, head)) cycle += ", " + relations[id].name;
  return cycle;
}

void RefuseCounters(const FlatRule& rule, Reporter& reporter) {
  for (const Literal& literal : rule.body) {
    const auto* compute = As<core::Compute>(literal);
    if (compute != nullptr && compute->operation.functor == core::Functor::kAutoIncrement) {
      reporter.Error(rule.at, "a recursive rule cannot use autoinc()");
    }
  }
}

}  // namespace

std::vector<core::Stratum> Stratify(std::vector<FlatRule> rules,
                                    const std::vector<core::RelationInfo>& relations,
                                    Reporter& reporter) {
  Graph reads(relations.size());
  for (const FlatRule& rule : rules) {
    ForEachAtom(rule.body, [&](const Atom& atom, bool) {
      reads[rule.head.relation].push_back(atom.relation);
    });
  }
  std::vector<core::Stratum> strata;
  std::vector<size_t> stratum_of(relations.size());
  for (std::vector<RelationId>& component : StrongComponents(reads)) {
    for (const RelationId id : component) stratum_of[id] = strata.size();
    core::Stratum& stratum = strata.emplace_back();
    stratum.recursive = component.size() > 1;
    stratum.relations = std::move(component);
  }

  for (FlatRule& rule : rules) {
    const RelationId head = rule.head.relation;
    bool recursive = false;
    ForEachAtom(rule.body, [&](const Atom& atom, bool aggregated) {
      if (stratum_of[atom.relation] != stratum_of[head]) return;
      recursive = true;
      if (!aggregated && !atom.negated) return;
      reporter.Error(rule.at,
                     "cannot stratify: " + Quoted(relations[head].name) +
                         " depends on itself through " +
                         (aggregated ? "an aggregate over " : "the negation of ") +
                         Quoted(relations[atom.relation].name),
                     DescribeCycle(reads, head, atom.relation, relations));
    });
    if (recursive) RefuseCounters(rule, reporter);
    core::Stratum& stratum = strata[stratum_of[head]];
    stratum.recursive |= recursive && !rule.subsumptive;
    (rule.subsumptive ? stratum.subsumptions : stratum.rules).push_back(std::move(rule));
  }
  return strata;
}

}  // namespace cflog::lang
