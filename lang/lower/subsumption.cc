#include <algorithm>

#include "lang/lower/passes.h"

namespace cflog::lang {

using core::Comparator;
using core::Term;

std::vector<FlatRule> RequireDistinctRows(const FlatRule& subsumption,
                                          const core::RelationInfo& relation) {
  const Body& body = subsumption.body;
  const std::vector<Term>& dominated = As<core::Atom>(body[0])->terms;
  const std::vector<Term>& dominating = As<core::Atom>(body[1])->terms;
  const auto known_to_differ = [&body](const Term& a, const Term& b) {
    return std::any_of(body.begin(), body.end(), [&](const core::Literal& literal) {
      const auto* test = As<core::Comparison>(literal);
      return test != nullptr &&
             (test->comparator == Comparator::kLess || test->comparator == Comparator::kGreater ||
              test->comparator == Comparator::kNotEqual) &&
             ((test->left == a && test->right == b) || (test->left == b && test->right == a));
    });
  };
  for (size_t i = 0; i < dominated.size(); ++i) {
    if (known_to_differ(dominated[i], dominating[i])) return {subsumption};
  }
  std::vector<FlatRule> rules;
  for (size_t i = 0; i < dominated.size(); ++i) {
    if (dominated[i] == dominating[i]) continue;
    rules.emplace_back(subsumption)
        .body.push_back({core::Comparison{Comparator::kNotEqual, relation.columns[i].type,
                                          dominated[i], dominating[i]}});
  }
  return rules;
}

}  // namespace cflog::lang
