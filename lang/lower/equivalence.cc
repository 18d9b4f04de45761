#include <initializer_list>
#include <string>
#include <string_view>

#include "lang/lower/passes.h"

namespace cflog::lang {

std::vector<FlatRule> EquivalenceRules(core::RelationId id, const Declarations& declarations) {
  const core::RelationInfo& relation = declarations.relations[id];
  // Each atom is two of the letters x, y and z. The first is the head.
  const auto make = [&](std::initializer_list<std::string_view> atoms) {
    FlatRule rule;
    rule.at = declarations.relation_positions[id];
    rule.location = relation.location;
    rule.closes_equivalence = true;
    for (const char* name : {"x", "y", "z"})
      rule.AddVariable(name, relation.columns[0].type, rule.at);
    for (const std::string_view pair : atoms) {
      core::Atom atom{id, {}};
      for (const char name : pair) {
        atom.terms.emplace_back(core::Variable{static_cast<core::VariableId>(name - 'x')});
      }
      if (rule.text.empty()) {
        rule.head = atom;
      } else {
        rule.text += rule.body.empty() ? " :- " : ", ";
        rule.body.push_back({atom});
      }
      rule.text += relation.name + "(" + pair[0] + ", " + pair[1] + ")";
    }
    rule.text += ".";
    DropUnusedVariables(rule);
    return rule;
  };
  return {make({"xx", "xy"}), make({"yx", "xy"}), make({"xz", "xy", "yz"})};
}

}  // namespace cflog::lang
