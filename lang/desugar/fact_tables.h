// Stores facts as rows rather than as rules.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "lang/check/declarations.h"
#include "lang/parse/ast.h"

namespace cflog::lang {

// A row holds constants only, so a fact with a record is a rule. When many have one shape, such as
// `a([1, "x"])`, their constants go to a hidden table, and one rule builds the records:
// `a([v1, v2]) :- table(v1, v2)`.
class FactTables {
 public:
  // Rows and hidden tables are added to `relations`.
  FactTables(const Declarations& declarations, std::vector<core::RelationInfo>& relations)
      : declarations_(declarations), relations_(relations) {}

  // Stores a fact whose arguments are constants that suit its columns. False for any other clause.
  bool StorePlain(const ast::Clause& clause);

  // `clause` is resolved and typed. True if it was stored and needs no rule. Otherwise it may have
  // been turned into the rule for its shape, which has `variables` variables.
  bool StoreShaped(ast::Clause& clause, uint32_t& variables);

 private:
  struct Shape {
    size_t facts = 0;
    core::RelationId table = 0;
  };

  core::RelationId AddTable(ast::Clause& clause, const std::vector<ast::Term*>& leaves);

  const Declarations& declarations_;
  std::vector<core::RelationInfo>& relations_;
  std::map<std::pair<core::RelationId, std::string>, Shape> shapes_;
};

}  // namespace cflog::lang
