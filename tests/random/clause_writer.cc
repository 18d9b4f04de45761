#include "tests/random/clause_writer.h"

#include "absl/strings/str_join.h"

namespace cflog::random {

std::string AtomText(const std::string& relation, const std::vector<std::string>& terms) {
  return Fill("#(#)", {relation, absl::StrJoin(terms, ", ")});
}

// --- Variables

std::string ClauseWriter::Bind(Type type, bool finite) {
  scope_.push_back({NewName(), type, finite});
  return scope_.back().name;
}

std::optional<std::string> ClauseWriter::Bound(Type type, bool finite_only) {
  std::vector<std::string> names;
  for (const Variable& variable : scope_) {
    if (variable.type == type && (variable.finite || !finite_only)) names.push_back(variable.name);
  }
  if (names.empty()) return std::nullopt;
  return dice_.Percent(30) ? names.back() : dice_.Pick(names);
}

Type ClauseWriter::TypeInScope() {
  return scope_.empty() ? Type::kNumber : dice_.Pick(scope_).type;
}

// --- Terms

std::string ClauseWriter::Pattern(Type type) {
  if (IsCompound(type) && !InPortableAggregate() && dice_.Percent(30)) {
    const Constructor constructor = dice_.Pick(universe_.ConstructorsOf(type));
    std::vector<std::string> fields;
    fields.reserve(constructor.fields.size());
    for (Type field : constructor.fields) fields.push_back(Pattern(field));
    return constructor.Apply(fields);
  }
  // A repeated variable is rarer in the first atom, where it joins nothing.
  const std::optional<std::string> bound = Bound(type);
  if (bound && dice_.Percent(body_.empty() ? 8 : 42)) return *bound;
  if (bound && IsInteger(type) && dice_.Percent(4)) return Expression(type, 1);
  if (dice_.Percent(4)) return universe_.AnyValue(type);
  return dice_.Percent(12) ? "_" : Bind(type);
}

// A variable if there is one, and otherwise a constant whose type cannot be mistaken.
std::string ClauseWriter::Operand(Type type) {
  if (const std::optional<std::string> bound = Bound(type)) return *bound;
  const std::string value = universe_.AnyValue(type);
  return IsInteger(type) ? Fill("as(#, #)", {value, NameOf(type)}) : value;
}

std::string ClauseWriter::Expression(Type type, int depth) {
  if (depth == 0 || dice_.Percent(15)) return Operand(type);
  if (IsCompound(type)) {
    const Constructor constructor = universe_.ConstructorsOf(type).back();
    std::vector<std::string> fields;
    fields.reserve(constructor.fields.size());
    for (Type field : constructor.fields) fields.push_back(Expression(field, depth - 1));
    return constructor.Apply(fields);
  }
  if (dice_.Percent(10)) return Conversion(type);
  if (IsInteger(type)) return IntegerExpression(type, depth);
  const std::string form = type == Type::kFloat
                               ? dice_.OneOf({"(# + #)", "(# - #)", "max(#, #)", "(# * 2.0 + #)"})
                               : dice_.OneOf({"cat(#, #)", "substr(cat(#, #), 1, 2)", "min(#, #)"});
  return Fill(form, {Expression(type, depth - 1), Operand(type)});
}

std::string ClauseWriter::IntegerExpression(Type type, int depth) {
  const std::string left = Expression(type, depth - 1);
  const std::string right =
      dice_.Percent(50) ? Expression(type, depth - 1) : Fill("(#)", {universe_.AnyValue(type)});
  const int roll = dice_.Between(0, 99);
  if (roll < 45) return Fill("(# # #)", {left, dice_.OneOf({"+", "-"}), right});
  if (roll < 60) return Fill("(# # #)", {left, dice_.OneOf({"band", "bor", "bxor"}), right});
  if (roll < 72) {
    const int bits = universe_.Bits(type);
    const int shift = dice_.Pick<int>({0, 1, 2, 3, 8, bits / 2, bits - 1});
    return Fill("(# # #)", {left, dice_.OneOf({"bshl", "bshr", "bshru"}), std::to_string(shift)});
  }
  if (roll < 77 || type == Type::kWide) return Fill("(bnot #)", {left});
  if (roll < 81 && type == Type::kNumber) return Fill("(-#)", {left});
  return Fill(dice_.OneOf({"(# * #)", "(# * #)", "min(#, #)", "max(#, #)", "(# land #)",
                           "(# lor (lnot #))", "(# lxor #)", "((# band 7) ^ (# band 3))",
                           "(# % 5 + #)", "(# / 3 - #)", "(# bshl #)", "(# bshr #)"}),
              {left, right});
}

std::string ClauseWriter::Conversion(Type type) {
  switch (type) {
    case Type::kNumber:
      return dice_.Percent(50) ? Fill("strlen(#)", {Operand(Type::kSymbol)})
                               : Fill("to_number(#)", {Operand(Type::kUnsigned)});
    case Type::kUnsigned:
      return Fill("to_unsigned(#)", {Operand(Type::kNumber)});
    case Type::kFloat:
      return Fill("to_float(# band 15)", {Operand(Type::kNumber)});
    case Type::kSymbol:
      return Fill("to_string(#)", {Operand(Type::kNumber)});
    default:
      return Operand(type);
  }
}

// The guard may land anywhere in the body, and need not be a comparison.
std::string ClauseWriter::Quotient(Type type, bool guarded) {
  const std::string divisor = Operand(type);
  // Soufflé traps on the smallest number over -1.
  if (guarded && universe_.portable()) {
    Add(Fill("# > 0", {divisor}));
  } else if (guarded) {
    Add(Fill(dice_.OneOf({"# != 0", "# > 0", "(# band 1) = 1", "!(# = 0)", "# = range(1, 5)"}),
             {divisor}));
  }
  return Fill("(# # #)", {Operand(type), dice_.OneOf({"/", "%"}), divisor});
}

// --- Literals

std::vector<std::string> ClauseWriter::AddAtom(const Schema& relation) {
  std::vector<std::string> terms;
  terms.reserve(relation.columns.size());
  for (Type type : relation.columns) terms.push_back(Pattern(type));
  Add(AtomText(relation.name, terms));
  return terms;
}

void ClauseWriter::AddCondition() {
  const int roll = dice_.Between(0, 99);
  const Type type = TypeInScope();
  const bool is_word = type == Type::kNumber || type == Type::kUnsigned;
  if (roll < 15) {
    // Nothing else tells the type of a record, so that one comes from a variable.
    const std::string value = IsCompound(type) ? Operand(type) : Expression(type, 2);
    Add(Fill("# = #", {Bind(type, /*finite=*/false), value}));
  } else if (roll < 23 && is_word) {
    const std::string value = Quotient(type, /*guarded=*/true);
    Add(Fill("# = #", {Bind(type, /*finite=*/false), value}));
  } else if (roll < 33 && IsNumeric(type)) {
    Add(Range(type));
  } else if (roll < 52 && aggregate_depth_ < 2) {
    Add(Aggregate());
  } else if (roll < 60 && aggregate_depth_ == 0) {
    Add(Alternatives());
  } else {
    Add(Test(aggregate_depth_ == 0 ? 2 : 0));
  }
}

std::string ClauseWriter::Test(int depth) {
  if (depth > 0 && dice_.Percent(18)) {
    return Fill(dice_.OneOf({"(#; #)", "(#; #)", "!(#, #)"}), {Test(depth - 1), Test(depth - 1)});
  }
  return dice_.Percent(40) ? Negation() : Comparison();
}

std::string ClauseWriter::Comparison() {
  const Type type = TypeInScope();
  if (type == Type::kSymbol && dice_.Percent(35)) {
    return Fill(dice_.OneOf({R"(contains("a", #))", R"(!contains("b", #))", R"(match("a.*", #))",
                             R"(!match(".*[bc]", #))"}),
                {Operand(type)});
  }
  const std::string left = IsOrdered(type) && dice_.Percent(30) ? Expression(type, 2)  //
                                                                : Operand(type);
  std::string right = Expression(type, dice_.Percent(25) ? 1 : 0);
  if (right == left || dice_.Percent(25)) right = universe_.AnyValue(type);
  const std::string comparator = IsOrdered(type)
                                     ? dice_.OneOf({"<", "<=", ">", ">=", "!=", "!=", "="})
                                     : dice_.OneOf({"!=", "!=", "="});
  return Fill("# # #", {left, comparator, right});
}

std::string ClauseWriter::Negation() {
  const Schema& relation = dice_.Pick(finished_);
  std::vector<std::string> terms;
  terms.reserve(relation.columns.size());
  for (Type type : relation.columns) {
    terms.push_back(dice_.Percent(15) ? "_" : Expression(type, dice_.Percent(15) ? 1 : 0));
  }
  return "!" + AtomText(relation.name, terms);
}

// A disjunction that binds a variable in each of its branches.
std::string ClauseWriter::Alternatives() {
  const Schema& relation = dice_.Pick(finished_);
  if (relation.columns.empty()) return Fill("(#(); #)", {relation.name, Test(0)});
  const Type type = relation.columns.back();
  std::vector<std::string> terms;
  terms.reserve(relation.columns.size());
  for (Type column : relation.columns) terms.push_back(dice_.Percent(50) ? "_" : Operand(column));
  std::string value = Bound(type, /*finite_only=*/true).value_or("");
  const std::string test = Test(0);
  terms.back() = Bind(type);
  const std::string other =
      value.empty() ? AtomText(relation.name, terms) : Fill("# = #", {terms.back(), value});
  return Fill("(#; #, #)", {AtomText(relation.name, terms), other, test});
}

std::string ClauseWriter::Range(Type type) {
  const std::string x = Operand(type);
  const std::string y = Operand(type);
  const bool tests_a_variable = dice_.Percent(15);
  const std::string result = tests_a_variable ? Operand(type) : Bind(type, type != Type::kFloat);
  if (type == Type::kFloat) return Fill("# = range(#, # + 1.0, 0.25)", {result, x, x});
  switch (dice_.Between(0, 5)) {
    case 0:
      return Fill("# = range(0, # band 7)", {result, x});
    case 1:
      return Fill("# = range(# band 7, # band 15)", {result, x, y});
    case 2:
      return Fill("# = range(# band 3, 12, (# band 3) + 1)", {result, x, y});
    case 3:
      return Fill("# = range(#, # + (# band 3))",
                  {result, universe_.NearLargest(type), universe_.NearLargest(type), x});
    case 4:
      if (type == Type::kNumber) return Fill("# = range(# % 4, -5, -2)", {result, x});
      [[fallthrough]];
    default:
      return Fill("# = range(as(250, #), 260)", {result, NameOf(type)});
  }
}

std::string ClauseWriter::Aggregate() {
  // Two aggregates may not each need a variable that the other's atoms mention.
  const std::vector<Variable> outer_scope = scope_;
  std::erase_if(scope_, [](const Variable& variable) { return variable.is_witness; });
  if (aggregates_++ > 0 && !scope_.empty()) scope_ = {dice_.Pick(scope_)};
  const size_t outer_variables = scope_.size();
  std::vector<std::string> outer_body = std::exchange(body_, {"true"});
  ++aggregate_depth_;
  for (int atoms = dice_.Percent(30) ? 2 : 1; atoms > 0; --atoms) AddAtom(dice_.Pick(finished_));
  const std::vector<Variable> locals(scope_.begin() + outer_variables, scope_.end());
  if (dice_.Percent(35)) InPortableAggregate() ? Add(Test(0)) : AddCondition();
  --aggregate_depth_;
  body_.erase(body_.begin());

  std::string fold = "count";
  Type type = Type::kNumber;
  std::optional<Variable> witness;
  if (!locals.empty() && dice_.Percent(75)) {
    if (const Variable& target = dice_.Pick(locals); IsNumeric(target.type)) {
      type = target.type;
      fold =
          type == Type::kFloat && dice_.Percent(25) ? "mean" : dice_.OneOf({"min", "max", "sum"});
      if ((fold == "min" || fold == "max") && aggregate_depth_ == 0 && dice_.Percent(20)) {
        witness = dice_.Pick(locals);
        // Outside, the target's name is another variable wherever an equality could bind it.
        if (witness->name == target.name) witness.reset();
      }
      const std::string addend = universe_.portable() ? universe_.AnyValue(type) : Operand(type);
      fold += dice_.Percent(25) ? Fill(" # + (#)", {target.name, addend}) : " " + target.name;
    }
  }
  const std::string text = Fill("# : { # }", {fold, absl::StrJoin(TakeBody(), ", ")});
  body_ = std::move(outer_body);
  scope_ = outer_scope;
  if (dice_.Percent(15)) return Fill("# # #", {Operand(type), dice_.OneOf({"=", "<", ">="}), text});
  if (witness) scope_.emplace_back(*witness).is_witness = true;
  return Fill("# = #", {Bind(type, /*finite=*/false), text});
}

// --- Heads

std::string ClauseWriter::HeadTerm(Type type) {
  const bool is_word = type == Type::kNumber || type == Type::kUnsigned;
  if (dice_.Percent(4)) return universe_.AnyValue(type);
  if (recursive_) {
    if (IsInteger(type) && dice_.Percent(20)) return Fill("(# band 7)", {Expression(type, 2)});
    std::string value = Bound(type, /*finite_only=*/true).value_or("");
    if (value.empty()) return universe_.AnyValue(type);
    if (!IsInteger(type) || dice_.Percent(88)) return value;
    Add(Fill("# >= 0", {value}));
    Add(Fill("# < 12", {value}));
    return Fill("# + 1", {value});
  }
  // Soufflé has no error for a division by zero.
  if (is_word && dice_.Percent(4)) return Quotient(type, universe_.portable() || dice_.Percent(70));
  return Expression(type, dice_.Percent(25) || !Bound(type) ? 2 : 0);
}

std::string ClauseWriter::Head(const Schema& relation) {
  std::vector<std::string> terms;
  terms.reserve(relation.columns.size());
  for (Type type : relation.columns) terms.push_back(HeadTerm(type));
  return AtomText(relation.name, terms);
}

std::vector<std::string> ClauseWriter::TakeBody() {
  dice_.Shuffle(body_);
  return std::move(body_);
}

}  // namespace cflog::random
