#include <algorithm>
#include <map>
#include <numeric>
#include <optional>
#include <tuple>
#include <utility>

#include "lang/lower/passes.h"

namespace cflog::lang {
namespace {

using core::Aggregate;
using core::Comparator;
using core::Comparison;
using core::Literal;
using core::Term;
using core::Unpack;
using core::VariableId;

// An equality in the body of an aggregate holds only there, so it can replace only a variable of
// that body. Equal floats need not be the same word (0.0 and -0.0), so their equalities stay.
class Unifier {
 public:
  Unifier(FlatRule& rule, const TypeTable& types) : rule_(rule), types_(types) {
    classes_.resize(rule.variables.size());
    for (VariableId id = 0; id < classes_.size(); ++id) classes_[id].parent = id;
  }

  bool Run(bool keep_head_variables) {
    for (const Term& term : rule_.head.terms) {
      if (IdOf(term)) Note(*IdOf(term), 0, keep_head_variables);
    }
    Survey(rule_.body, 0);
    if (!Simplify(rule_.body, 0)) return false;
    for (Term& term : rule_.head.terms) Substitute(term);
    for (Literal& root : rule_.body) {
      RenameVariables(root, [this](VariableId id) { return Find(id); });
      ForEachNested(root, [this](Literal& literal) {
        ForEachOperand(literal, [this](Term& term) { Substitute(term); });
      });
    }
    KeepUnboundVariables();
    return true;
  }

 private:
  struct Class {
    VariableId parent = 0;
    size_t depth = SIZE_MAX;  // Of the outermost scope that uses it.
    bool pinned = false;      // Stands where no constant can.
    std::optional<core::Constant> value;
  };

  void Note(VariableId id, size_t depth, bool pinned) {
    classes_[id].depth = std::min(classes_[id].depth, depth);
    classes_[id].pinned |= pinned;
  }

  void Survey(const Body& body, size_t depth) {
    for (const Literal& literal : body) {
      ForEachOwnVariable(literal, [&](VariableId id) { Note(id, depth, false); });
      if (const VariableId* result = ResultOf(literal)) Note(*result, depth, true);
      if (const auto* aggregate = As<Aggregate>(literal)) {
        if (aggregate->target) Note(*aggregate->target, depth + 1, true);
        Survey(aggregate->body, depth + 1);
      }
    }
  }

  // `y = z` must not vanish when nothing binds either, or the mistake would go unreported.
  void KeepUnboundVariables() {
    const std::vector<uint32_t> uses = CountUses(rule_);
    for (VariableId id = 0; id < uses.size(); ++id) {
      const Class& it = classes_[id];
      if (uses[id] != 0 || it.parent != id || it.value || it.depth == SIZE_MAX ||
          !rule_.IsNamed(id))
        continue;
      const Term variable = core::Variable{id};
      rule_.body.push_back(
          {Comparison{Comparator::kEqual, rule_.variables[id].type, variable, variable}});
    }
  }

  // False if two records clash.
  bool Simplify(Body& body, size_t depth) {
    bool satisfiable = true;
    do {
      std::erase_if(body, [&](const Literal& literal) { return MergeVariables(literal, depth); });
    } while (MatchRecords(body, satisfiable));
    std::erase_if(body, [&](const Literal& literal) { return AssignConstant(literal, depth); });
    for (Literal& literal : body) {
      if (auto* aggregate = As<Aggregate>(literal)) Simplify(aggregate->body, depth + 1);
    }
    return satisfiable;
  }

  const Comparison* AsIdentity(const Literal& literal) const {
    const auto* comparison = As<Comparison>(literal);
    const bool identity = comparison != nullptr && comparison->comparator == Comparator::kEqual &&
                          types_[comparison->type].kind != core::Kind::kFloat;
    return identity ? comparison : nullptr;
  }

  bool MergeVariables(const Literal& literal, size_t depth) {
    const Comparison* equality = AsIdentity(literal);
    if (equality == nullptr || !IdOf(equality->left) || !IdOf(equality->right)) return false;
    VariableId kept = Find(*IdOf(equality->left));
    VariableId lost = Find(*IdOf(equality->right));
    if (kept == lost) return true;
    if (Rank(lost) < Rank(kept)) std::swap(kept, lost);
    if (classes_[lost].depth < depth || (classes_[kept].value && classes_[lost].pinned))
      return false;
    classes_[lost].parent = kept;
    classes_[kept].pinned |= classes_[lost].pinned;
    return true;
  }

  // The lowest stands for its class: the outermost, and then one that the user named.
  std::tuple<size_t, bool, VariableId> Rank(VariableId id) const {
    return {classes_[id].depth, !rule_.IsNamed(id), id};
  }

  bool AssignConstant(const Literal& literal, size_t depth) {
    const Comparison* equality = AsIdentity(literal);
    if (equality == nullptr) return false;
    Term variable = equality->left;
    Term constant = equality->right;
    Substitute(variable);
    Substitute(constant);
    if (IdOf(constant)) std::swap(variable, constant);
    if (!IdOf(variable)) return variable == constant;
    Class& assigned = classes_[*IdOf(variable)];
    if (IdOf(constant) || assigned.pinned || assigned.depth < depth) return false;
    assigned.value = std::get<core::Constant>(constant);
    return true;
  }

  // Replaces a second pattern for one record by equalities of fields. Returns whether it found any.
  bool MatchRecords(Body& body, bool& satisfiable) {
    std::map<VariableId, Unpack> patterns;
    Body equalities;
    const size_t matched = std::erase_if(body, [&](const Literal& literal) {
      const auto* pattern = As<Unpack>(literal);
      if (pattern == nullptr || !IdOf(pattern->record)) return false;
      const auto [first, fresh] = patterns.try_emplace(Find(*IdOf(pattern->record)), *pattern);
      if (fresh) return false;
      const bool match = MatchFields(first->second.fields, pattern->fields, equalities);
      satisfiable = satisfiable && match;
      return match;
    });
    body.insert(body.end(), equalities.begin(), equalities.end());
    return matched != 0;
  }

  bool MatchFields(const std::vector<Term>& a, const std::vector<Term>& b, Body& equalities) const {
    const auto compatible = [](const Term& x, const Term& y) {
      return IdOf(x) || IdOf(y) || x == y;
    };
    if (!std::equal(a.begin(), a.end(), b.begin(), b.end(), compatible)) return false;
    for (size_t i = 0; i < a.size(); ++i) {
      if (const VariableId* id = IdOf(a[i]) ? IdOf(a[i]) : IdOf(b[i])) {
        equalities.push_back(
            {Comparison{Comparator::kEqual, rule_.variables[*id].type, a[i], b[i]}});
      }
    }
    return true;
  }

  VariableId Find(VariableId id) {
    while (classes_[id].parent != id)
      id = classes_[id].parent = classes_[classes_[id].parent].parent;
    return id;
  }

  void Substitute(Term& term) {
    VariableId* id = IdOf(term);
    if (id == nullptr) return;
    *id = Find(*id);
    if (const std::optional<core::Constant>& value = classes_[*id].value) term = *value;
  }

  FlatRule& rule_;
  const TypeTable& types_;
  std::vector<Class> classes_;
};

// A record that nothing can look at says nothing. Fields come before their record, so go backwards.
void DropUnusedRecords(FlatRule& rule) {
  std::vector<uint32_t> uses = CountUses(rule);
  std::reverse(rule.body.begin(), rule.body.end());
  std::erase_if(rule.body, [&](const Literal& literal) {
    const auto* record = As<Unpack>(literal);
    const VariableId* whole = record == nullptr ? nullptr : IdOf(record->record);
    if (whole == nullptr || uses[*whole] > 1 || rule.IsNamed(*whole)) return false;
    ForEachOwnVariable(literal, [&uses](VariableId id) { --uses[id]; });
    return true;
  });
  std::reverse(rule.body.begin(), rule.body.end());
}

}  // namespace

bool Unify(FlatRule& rule, const TypeTable& types, bool keep_head_variables) {
  if (!Unifier(rule, types).Run(keep_head_variables)) return false;
  DropUnusedRecords(rule);
  return true;
}

}  // namespace cflog::lang
