#include "lang/desugar/fact_tables.h"

#include <optional>

#include "lang/check/constants.h"

namespace cflog::lang {
namespace {

using ast::Term;

// The first facts of a shape stay rules, which read better in an explanation.
constexpr size_t kRulesPerShape = 16;
constexpr size_t kMostColumns = 64;

}  // namespace

bool FactTables::StorePlain(const ast::Clause& clause) {
  if (!clause.body.empty()) return false;
  const ast::Literal& head = clause.heads[0];
  core::RelationInfo& relation = relations_[head.relation];
  if (relation.hidden) return false;
  std::vector<core::Constant> row;
  row.reserve(head.terms.size());
  for (const Term& term : head.terms) {
    const core::TypeId type = relation.columns[row.size()].type;
    if (type == TypeTable::kUnknown) return false;
    std::optional<core::Constant> value =
        ValueOf(term, declarations_.types[type], declarations_.settings.word_bits);
    if (!value) return false;
    row.push_back(*std::move(value));
  }
  relation.facts.push_back(std::move(row));
  return true;
}

bool FactTables::StoreShaped(ast::Clause& clause, uint32_t& variables) {
  if (!clause.body.empty() || relations_[clause.heads[0].relation].hidden) return false;
  std::string key;
  std::vector<Term*> leaves;
  bool literal = true;
  ast::ForEachTerm(clause, [&](Term& term) {
    const bool compound = term.IsCompound();
    literal = literal && (compound || term.IsConstant());
    key += compound ? "[" + std::to_string(term.index) : term.kind == Term::Kind::kNil ? "n" : "c";
    if (!compound && term.kind != Term::Kind::kNil) leaves.push_back(&term);
  });
  if (!literal || leaves.size() > kMostColumns) return false;
  Shape& shape = shapes_[{clause.heads[0].relation, std::move(key)}];
  if (++shape.facts <= kRulesPerShape) return false;

  std::vector<core::Constant> row;
  row.reserve(leaves.size());
  for (const Term* leaf : leaves) {
    row.push_back(ValueOf(*leaf, declarations_.types[leaf->type], declarations_.settings.word_bits)
                      .value_or(core::Word{0}));
  }
  const bool first = shape.facts == kRulesPerShape + 1;
  if (first) {
    shape.table = AddTable(clause, leaves);
    variables = leaves.size();
  }
  relations_[shape.table].facts.push_back(std::move(row));
  return !first;
}

core::RelationId FactTables::AddTable(ast::Clause& clause, const std::vector<Term*>& leaves) {
  const core::RelationId id = relations_.size();
  core::RelationInfo& table = relations_.emplace_back();
  table.name = clause.heads[0].name + "'facts" + std::to_string(id);
  table.location = relations_[clause.heads[0].relation].location;
  table.hidden = true;
  ast::Literal& atom = clause.body.emplace_back();
  atom.relation = id;
  for (Term* leaf : leaves) {
    leaf->kind = Term::Kind::kVariable;
    leaf->index = atom.terms.size();
    leaf->text = "v" + std::to_string(leaf->index + 1);
    table.columns.push_back({leaf->text, leaf->type, std::nullopt});
    atom.terms.push_back(*leaf);
  }
  return id;
}

}  // namespace cflog::lang
