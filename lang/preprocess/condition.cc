#include "lang/preprocess/condition.h"

#include <array>
#include <charconv>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "lang/limits.h"

namespace cflog::lang::preprocess {
namespace {

struct BinaryOperator {
  std::string_view spelling;
  int precedence;
  int64_t (*apply)(int64_t, int64_t);
};

constexpr uint64_t Bits(int64_t value) { return static_cast<uint64_t>(value); }

// Arithmetic wraps around.
constexpr std::array<BinaryOperator, 18> kOperators = {{
    {"||", 1, [](int64_t a, int64_t b) -> int64_t { return a != 0 || b != 0; }},
    {"&&", 2, [](int64_t a, int64_t b) -> int64_t { return a != 0 && b != 0; }},
    {"|", 3, [](int64_t a, int64_t b) -> int64_t { return a | b; }},
    {"^", 4, [](int64_t a, int64_t b) -> int64_t { return a ^ b; }},
    {"&", 5, [](int64_t a, int64_t b) -> int64_t { return a & b; }},
    {"==", 6, [](int64_t a, int64_t b) -> int64_t { return a == b; }},
    {"!=", 6, [](int64_t a, int64_t b) -> int64_t { return a != b; }},
    {"<", 7, [](int64_t a, int64_t b) -> int64_t { return a < b; }},
    {"<=", 7, [](int64_t a, int64_t b) -> int64_t { return a <= b; }},
    {">", 7, [](int64_t a, int64_t b) -> int64_t { return a > b; }},
    {">=", 7, [](int64_t a, int64_t b) -> int64_t { return a >= b; }},
    {"<<", 8, [](int64_t a, int64_t b) -> int64_t { return Bits(a) << (b & 63); }},
    {">>", 8, [](int64_t a, int64_t b) -> int64_t { return a >> (b & 63); }},
    {"+", 9, [](int64_t a, int64_t b) -> int64_t { return Bits(a) + Bits(b); }},
    {"-", 9, [](int64_t a, int64_t b) -> int64_t { return Bits(a) - Bits(b); }},
    {"*", 10, [](int64_t a, int64_t b) -> int64_t { return Bits(a) * Bits(b); }},
    {"/", 10, [](int64_t a, int64_t b) -> int64_t { return b == -1 ? -Bits(a) : a / b; }},
    {"%", 10, [](int64_t a, int64_t b) -> int64_t { return b == -1 ? 0 : a % b; }},
}};

// Each function takes `live`, which is false in an operand that C does not evaluate.
class Evaluator {
 public:
  Evaluator(Tokens tokens, const Macros& macros, const Origin& at, Reporter& reporter)
      : tokens_(std::move(tokens)), macros_(macros), at_(at), reporter_(reporter) {
    tokens_.emplace_back();
  }

  int64_t Run() {
    const int64_t value = Conditional(true, 0);
    if (tokens_[next_].kind != Token::Kind::kEnd) Expected("an operator");
    return value;
  }

 private:
  int64_t Conditional(bool live, size_t depth) {
    const int64_t condition = Binary(1, live, depth);
    if (!Accept("?")) return condition;
    const int64_t then = Conditional(live && condition != 0, depth + 1);
    if (!Accept(":")) Expected("':'");
    const int64_t otherwise = Conditional(live && condition == 0, depth + 1);
    return condition != 0 ? then : otherwise;
  }

  int64_t Binary(int lowest, bool live, size_t depth) {
    int64_t left = Unary(live, depth);
    while (const BinaryOperator* op = AcceptOperator(lowest)) {
      const bool decided = op->spelling == (left != 0 ? "||" : "&&");
      const int64_t right = Binary(op->precedence + 1, live && !decided, depth + 1);
      if (right != 0 || (op->spelling != "/" && op->spelling != "%")) {
        left = op->apply(left, right);
      } else if (live) {
        reporter_.Fatal(at_, "division by zero in the condition");
      }
    }
    return left;
  }

  int64_t Unary(bool live, size_t depth) {
    if (depth > limits::kNestingDepth) {
      reporter_.Fatal(at_, "the condition is nested more than " +
                               std::to_string(limits::kNestingDepth) + " deep");
    }
    if (Accept("defined")) return Defined();
    if (Accept("!")) return Unary(live, depth + 1) == 0;
    if (Accept("~")) return ~Unary(live, depth + 1);
    if (Accept("-")) return static_cast<int64_t>(-Bits(Unary(live, depth + 1)));
    if (Accept("+")) return Unary(live, depth + 1);
    if (Accept("(")) {
      const int64_t value = Conditional(live, depth + 1);
      if (!Accept(")")) Expected("')'");
      return value;
    }
    const int64_t value = tokens_[next_].kind == Token::Kind::kName ? 0 : Number();
    ++next_;
    return value;
  }

  bool Defined() {
    const bool bracketed = Accept("(");
    if (tokens_[next_].kind != Token::Kind::kName) Expected("the name of a macro");
    const bool defined = macros_.IsDefined(tokens_[next_++].text);
    if (bracketed && !Accept(")")) Expected("')'");
    return defined;
  }

  int64_t Number() {
    std::string_view digits = tokens_[next_].text;
    digits = digits.substr(0, digits.find_last_not_of("uUlL") + 1);
    int base = digits.starts_with('0') ? 8 : 10;
    if (digits.starts_with("0x") || digits.starts_with("0X")) base = 16;
    if (digits.starts_with("0b") || digits.starts_with("0B")) base = 2;
    if (base == 16 || base == 2) digits.remove_prefix(2);
    uint64_t value = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value, base);
    if (error != std::errc() || end != digits.end()) Expected("an integer");
    return static_cast<int64_t>(value);
  }

  const BinaryOperator* AcceptOperator(int lowest) {
    for (const BinaryOperator& op : kOperators) {
      if (op.precedence >= lowest && Accept(op.spelling)) return &op;
    }
    return nullptr;
  }

  bool Accept(std::string_view spelling) {
    const bool found = tokens_[next_].Is(spelling);
    next_ += found;
    return found;
  }

  [[noreturn]] void Expected(const std::string& what) {
    const Token& token = tokens_[next_];
    reporter_.Fatal(at_, "expected " + what + " in the condition, found " +
                             (token.text.empty() ? "the end of the line" : Quoted(token.text)));
  }

  Tokens tokens_;
  size_t next_ = 0;
  const Macros& macros_;
  const Origin& at_;
  Reporter& reporter_;
};

}  // namespace

bool EvaluateCondition(const Tokens& line, Macros& macros, const Origin& at, Reporter& reporter) {
  return Evaluator(macros.ExpandCondition(line, at), macros, at, reporter).Run() != 0;
}

}  // namespace cflog::lang::preprocess
