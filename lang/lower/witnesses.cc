#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <utility>

#include "lang/lower/passes.h"

namespace cflog::lang {
namespace {

using core::Aggregate;
using core::Aggregator;
using core::Literal;
using core::Variable;
using core::VariableId;

// The named variables that the rows of a body bind, other than those that the target is made of.
std::set<VariableId> RowVariablesBesideTarget(const FlatRule& rule, const Aggregate& aggregate) {
  std::set<VariableId> in_rows;
  for (const Literal& literal : aggregate.body) {
    const auto* atom = As<core::Atom>(literal);
    if ((atom != nullptr && !atom->negated) || As<core::Unpack>(literal)) {
      ForEachOwnVariable(literal, [&in_rows](VariableId id) { in_rows.insert(id); });
    }
  }
  std::set<VariableId> in_target = {*aggregate.target};
  for (size_t before = 0; before != in_target.size();) {
    before = in_target.size();
    for (const Literal& literal : aggregate.body) {
      const auto* comparison = As<core::Comparison>(literal);
      if (!As<core::Compute>(literal) &&
          (comparison == nullptr || comparison->comparator != core::Comparator::kEqual)) {
        continue;
      }
      bool defines = false;
      ForEachOwnVariable(literal, [&](VariableId id) {
        const bool defined = comparison != nullptr || id == *ResultOf(literal);
        defines = defines || (defined && in_target.contains(id) && !in_rows.contains(id));
      });
      if (defines)
        ForEachOwnVariable(literal, [&in_target](VariableId id) { in_target.insert(id); });
    }
  }
  std::erase_if(in_rows,
                [&](VariableId id) { return in_target.contains(id) || !rule.IsNamed(id); });
  return in_rows;
}

class Exporter {
 public:
  Exporter(FlatRule& rule, Budget& budget, Reporter& reporter)
      : rule_(rule), budget_(budget), reporter_(reporter) {}

  // `bound` holds what the enclosing scopes bind.
  void Visit(Body& body, VariableSet bound) {
    const size_t size = body.size();
    for (size_t i = 0; i < size; ++i) {
      if (As<Aggregate>(body[i])) SeparateFromResult(body, i, bound);
    }
    bound = Closure(body, std::move(bound));
    for (size_t i = 0; i < size; ++i) {
      Aggregate* aggregate = As<Aggregate>(body[i]);
      if (aggregate == nullptr) continue;
      const VariableSet bound_directly = Closure(aggregate->body, bound);
      Visit(aggregate->body, bound);
      const VariableSet bound_inside = Closure(aggregate->body, bound);
      bound.resize(bound_inside.size());
      const std::vector<VariableId> shared = SharedVariables(*aggregate, CountUses(rule_));
      std::set<VariableId> witnesses;
      for (const VariableId id : shared) {
        if (bound[id] || !bound_inside[id]) continue;
        witnesses.insert(id);
        if (!Selects(*aggregate) && bound_directly[id]) Refuse(id);
      }
      if (!witnesses.empty()) Export(body, i, shared, witnesses);
    }
  }

 private:
  static bool Selects(const Aggregate& aggregate) {
    return aggregate.aggregator == Aggregator::kMin || aggregate.aggregator == Aggregator::kMax;
  }

  VariableSet Closure(const Body& body, VariableSet bound) const {
    bound.resize(rule_.variables.size());
    Propagate(body, bound);
    return bound;
  }

  // In `x = count : a(x)`, the inner `x` is another variable, unless something else binds `x`.
  void SeparateFromResult(Body& body, size_t index, const VariableSet& bound) {
    Aggregate& aggregate = *As<Aggregate>(body[index]);
    const VariableId result = aggregate.result;
    size_t uses = 0;
    ForEachUse(body[index], [&](VariableId id) { uses += id == result; });
    if (uses == 1) return;
    aggregate.result = rule_.CopyVariable(result);
    if (!Closure(body, bound)[result]) Localize(body[index], {result});
    aggregate.result = result;
  }

  void Localize(Literal& aggregate, const std::set<VariableId>& variables) {
    std::map<VariableId, VariableId> copies;
    for (const VariableId id : variables) copies[id] = rule_.CopyVariable(id);
    RenameVariables(aggregate,
                    [&copies](VariableId id) { return copies.contains(id) ? copies[id] : id; });
  }

  // `m = min x : a(x, w)` becomes `m = min x : a(x, _), a(m, w)`. Around a nested `min` or `max`,
  // any other aggregate is instead computed for each witness that its body has.
  void Export(Body& body, size_t index, const std::vector<VariableId>& shared,
              const std::set<VariableId>& witnesses) {
    Literal copy = body[index];
    std::set<VariableId> locals;
    ForEachUse(copy, [&locals](VariableId id) { locals.insert(id); });
    for (const VariableId id : shared) locals.erase(id);
    Aggregate& repeated = *As<Aggregate>(copy);
    locals.erase(repeated.result);
    if (Selects(repeated)) GroupByRowVariables(repeated, locals);
    Localize(copy, locals);

    if (Selects(repeated)) Localize(body[index], witnesses);
    if (Selects(repeated) && witnesses.contains(*repeated.target)) {
      Warn(*repeated.target,
           " is the target of an aggregate, so outside it takes every value and not just the "
           "extreme; use the aggregate's result");
    } else if (Selects(repeated)) {
      body.push_back({core::Comparison{core::Comparator::kEqual, repeated.type,
                                       Variable{*repeated.target}, Variable{repeated.result}}});
    }
    std::move(repeated.body.begin(), repeated.body.end(), std::back_inserter(body));
    budget_.CheckBody(CountLiterals(rule_.body), rule_.at);
  }

  // In Soufflé, the repeated body shares these with the aggregate. That is hardly ever what was
  // meant, but giving other rows would be worse than a warning.
  void GroupByRowVariables(const Aggregate& aggregate, std::set<VariableId>& locals) {
    for (const VariableId id : RowVariablesBesideTarget(rule_, aggregate)) {
      if (locals.erase(id) == 0) continue;
      Warn(id,
           " splits an aggregate that has a witness into a group for each of its values; write "
           "'_', or do the join in another rule");
    }
  }

  void Warn(VariableId id, const std::string& consequence) {
    reporter_.Warning(rule_.origins[id], "witness-scope",
                      "as in Soufflé, variable " + Quoted(rule_.variables[id].name) + consequence);
  }

  void Refuse(VariableId witness) {
    const std::string name = Quoted(rule_.variables[witness].name);
    reporter_.Error(rule_.origins[witness],
                    "variable " + name + " is bound only inside a count, sum or mean, so has no " +
                        "value outside it",
                    "to get a result for each " + name + ", bind it with an atom outside the " +
                        "aggregate; only min and max have witnesses");
  }

  FlatRule& rule_;
  Budget& budget_;
  Reporter& reporter_;
};

}  // namespace

void CheckAggregatesIndependent(const FlatRule& rule, Reporter& reporter) {
  struct Interface {
    std::set<VariableId> needs;
    std::set<VariableId> binds;
  };
  const auto needs = [](const Interface& a, const Interface& b) {
    return std::find_first_of(a.needs.begin(), a.needs.end(), b.binds.begin(), b.binds.end());
  };
  std::vector<Interface> earlier;
  std::vector<uint32_t> uses;
  for (const Literal& literal : rule.body) {
    const auto* aggregate = As<Aggregate>(literal);
    if (aggregate == nullptr) continue;
    if (uses.empty()) uses = CountUses(rule);
    VariableSet bound(rule.variables.size());
    Propagate(aggregate->body, bound);
    Interface self;
    for (const VariableId id : SharedVariables(*aggregate, uses)) {
      (bound[id] ? self.binds : self.needs).insert(id);
    }
    for (const Interface& other : earlier) {
      const auto mine = needs(self, other);
      const auto theirs = needs(other, self);
      if (mine == self.needs.end() || theirs == other.needs.end()) continue;
      reporter.Error(rule.origins[aggregate->result],
                     "two aggregates depend on each other, through " +
                         Quoted(rule.variables[*mine].name) + " and " +
                         Quoted(rule.variables[*theirs].name),
                     "compute one of them in a rule of its own");
    }
    if (!self.needs.empty() && !self.binds.empty()) earlier.push_back(std::move(self));
  }
}

bool ExportWitnesses(FlatRule& rule, Budget& budget, Reporter& reporter) {
  if (std::none_of(rule.body.begin(), rule.body.end(),
                   [](const Literal& literal) { return As<Aggregate>(literal); })) {
    return false;
  }
  Exporter(rule, budget, reporter).Visit(rule.body, {});
  return true;
}

}  // namespace cflog::lang
