// Builds terms and literals for the grammar, and bounds the height of their trees.
#pragma once

#include <string>
#include <vector>

#include "lang/parse/ast.h"
#include "lang/parse/lexer.h"

namespace cflog::lang::parse {

// Ends the parsing of one clause or declaration.
struct SyntaxError {
  Position at = 0;
  std::string message;
};

[[noreturn]] void ThrowTooDeep(Position at);

bool IsBinaryOperator(const Token& token);
bool IsPrefixOperator(const Token& token);
bool IsComparator(const Token& token);
// Whether it names a built-in that is written like a call, such as `cat`.
bool IsIntrinsic(const Token& token);

// A variable, wildcard or constant.
ast::Term Leaf(const Token& token);
// An operator or intrinsic functor, with no arguments yet.
ast::Term Operator(const Token& token);
ast::Term Aggregate(const Token& token);
// A comparison, `match` or `contains`, with no terms yet.
void SetComparator(ast::Literal& literal, const Token& token);

void Append(ast::Term& parent, ast::Term argument);
void Append(ast::Term& aggregate, ast::Literal body);
void Append(ast::Literal& parent, ast::Term term);
void Append(ast::Literal& parent, ast::Literal part);

// Takes operators and operands from left to right, and groups them by precedence.
class Expression {
 public:
  void Prefix(const Token& token);
  void Operand(ast::Term term) { operands_.push_back(std::move(term)); }
  void Infix(const Token& token);
  ast::Term Finish();

 private:
  struct Pending {
    const Token* token;
    int precedence;
    bool prefix;
  };

  void Reduce();

  std::vector<Pending> operators_;
  std::vector<ast::Term> operands_;
};

}  // namespace cflog::lang::parse
