#include "engine/eval/plan/interval.h"

#include <algorithm>
#include <map>

namespace cflog::engine {

bool IsWordInteger(const core::Type& type) {
  return type.kind == core::Kind::kSigned || type.kind == core::Kind::kUnsigned;
}

std::optional<Interval> FindInterval(const core::Program& program, const Goal& atom,
                                     std::span<const Goal> goals, const Bound& bound) {
  using enum core::Comparator;
  std::map<std::pair<relations::Column, bool>, Interval> intervals;
  for (const Goal& goal : goals) {
    if (goal.kind != Goal::Kind::kComparison || !IsWordInteger(program.types[goal.type])) continue;
    const bool ascends = goal.comparator == kLess || goal.comparator == kLessEqual;
    if (!ascends && goal.comparator != kGreater && goal.comparator != kGreaterEqual) continue;
    if (bound(goal.arguments[0]) == bound(goal.arguments[1])) continue;
    const size_t limit = bound(goal.arguments[0]) ? 0 : 1;
    const auto term =
        std::find(atom.results.begin(), atom.results.end(), goal.arguments[1 - limit]);
    if (term == atom.results.end()) continue;
    const auto column = static_cast<relations::Column>(term - atom.results.begin());
    const bool is_signed = program.types[goal.type].kind == core::Kind::kSigned;
    Interval& interval =
        intervals.try_emplace({column, is_signed}, Interval{column, is_signed}).first->second;
    (ascends == (limit == 0) ? interval.lower : interval.upper).push_back(goal.arguments[limit]);
  }
  std::optional<Interval> best;
  for (const auto& [key, interval] : intervals) {
    if (!best || interval.sides() > best->sides()) best = interval;
  }
  return best;
}

}  // namespace cflog::engine
