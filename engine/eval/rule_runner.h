// Applies one rule, to whole tables or to the delta of one of them, and writes what it derives.
// Each such version has its own plans, made when it first runs and again when sizes have changed.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "engine/eval/plan/query.h"
#include "engine/eval/profile.h"
#include "engine/eval/symbolic/shared_joins.h"

namespace cflog::engine {

// Adds the place and the text of `rule` to `message`.
absl::Status BlameRule(const core::Rule& rule, absl::StatusCode code, std::string_view message);

class RuleRunner {
 public:
  struct Source {
    Table* table;
    bool is_recursive;
  };

  RuleRunner(Workspace& workspace, SharedJoins& shared_joins, const core::Rule& rule, Table& head,
             absl::FunctionRef<Source(const core::Atom&)> source_of);
  ~RuleRunner();

  const core::Rule& rule() const { return rule_; }
  const Query& query() const { return query_; }
  // The indexes in query().goals of the positive atoms.
  const std::vector<size_t>& atoms() const { return atoms_; }
  bool is_recursive() const { return is_recursive_; }

  // Comes before the runs of each evaluation. `profile` may be null.
  void Begin(RuleProfile* profile);
  void Run(std::optional<size_t> delta_goal);

 private:
  class Version;

  Workspace& workspace_;
  SharedJoins& shared_joins_;
  const core::Rule& rule_;
  Table& head_;
  Query query_;
  std::vector<size_t> atoms_;
  bool is_recursive_ = false;
  bool counts_matches_ = false;  // With autoinc(), so each match must be seen once, in one order.
  RuleProfile* profile_ = nullptr;
  std::vector<std::unique_ptr<Version>> versions_;  // By delta goal; the last has no delta.
};

}  // namespace cflog::engine
