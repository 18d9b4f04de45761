// What lets Spirit X3 read tokens in place of characters. Only the two grammars include this.
//
// The grammars decide every choice by looking ahead, and use `>` after that, so that an error is
// reported at the very token that is wrong.
#pragma once

#include <boost/spirit/home/x3/auxiliary/eps.hpp>
#include <boost/spirit/home/x3/core.hpp>
#include <boost/spirit/home/x3/directive/expect.hpp>
#include <boost/spirit/home/x3/directive/with.hpp>
#include <boost/spirit/home/x3/nonterminal.hpp>
#include <boost/spirit/home/x3/operator.hpp>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "lang/limits.h"
#include "lang/parse/ast.h"
#include "lang/parse/build.h"
#include "lang/parse/lexer.h"

namespace cflog::lang::parse {

namespace x3 = boost::spirit::x3;

// No parser passes the kEnd token, so there is always a token to look at.
using Iterator = const Token*;

struct State {
  Reporter& reporter;
  Iterator item = nullptr;  // The first token of the clause or declaration being read.
  size_t depth = 0;         // Of brackets and aggregates.
  size_t components = 0;    // Those that are open.
  bool lost_declaration = false;
};

using Context = x3::context<State, State>;

// Matches one token, which is its attribute. `Test` may look at later ones.
template <typename Test>
struct TokenParser : x3::parser<TokenParser<Test>> {
  using attribute_type = Iterator;

  constexpr TokenParser(Test test, std::string_view name, bool consumes)
      : test(test), name(name), consumes(consumes) {}

  template <typename AnyContext, typename RuleContext, typename Attribute>
  bool parse(Iterator& next, const Iterator&, const AnyContext&, RuleContext&,
             Attribute& attribute) const {
    if (!test(next)) return false;
    if constexpr (std::is_same_v<Attribute, Iterator>) attribute = next;
    next += consumes;
    return true;
  }

  Test test;
  std::string_view name;  // For "expected ..."; empty if `test` has a spelling.
  bool consumes;
};

struct Spelled {
  constexpr bool operator()(Iterator token) const { return token->text == text; }
  std::string_view text;
};

struct OfKind {
  constexpr bool operator()(Iterator token) const { return token->kind == kind; }
  Token::Kind kind;
};

using Predicate = bool (*)(Iterator);

constexpr TokenParser<Spelled> Is(std::string_view text, std::string_view name = {}) {
  return {{text}, name, true};
}
constexpr TokenParser<OfKind> Any(Token::Kind kind, std::string_view name) {
  return {{kind}, name, true};
}
constexpr TokenParser<Predicate> Where(Predicate test, std::string_view name = "something else") {
  return {test, name, true};
}
// Consumes nothing.
constexpr TokenParser<Predicate> Ahead(Predicate test, std::string_view name) {
  return {test, name, false};
}

// Makes `function(value, attribute)` an action, where `value` is the attribute of the rule.
template <typename Function>
constexpr auto Do(Function function) {
  return [function](auto& context) { function(x3::_val(context), x3::_attr(context)); };
}

inline constexpr auto kAssign = Do([](auto& value, auto& found) { value = std::move(found); });
inline constexpr auto kPush = Do([](auto& list, auto& found) { list.push_back(std::move(found)); });

template <auto Member>
inline constexpr auto kSet = Do([](auto& value, auto& found) { value.*Member = std::move(found); });

template <auto Member>
inline constexpr auto kAdd = Do([](auto& value, auto& found) {
  (value.*Member).push_back(std::move(found));
});

// Holds one level of nesting while it lives.
class Nesting {
 public:
  Nesting(State& state, Iterator at) : state_(state) {
    if (state.depth == limits::kNestingDepth) ThrowTooDeep(at->at);
    ++state.depth;
  }
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;
  ~Nesting() { --state_.depth; }

 private:
  State& state_;
};

// A parser that is a plain function: the way to recurse, and to call another translation unit.
template <typename Value>
struct Call : x3::parser<Call<Value>> {
  using attribute_type = Value;
  using Function = bool (*)(Iterator& next, State& state, Value& value);

  constexpr Call(Function function, std::string_view name) : function(function), name(name) {}

  template <typename AnyContext, typename RuleContext>
  bool parse(Iterator& next, const Iterator&, const AnyContext& context, RuleContext&,
             Value& value) const {
    return function(next, x3::get<State>(context), value);
  }

  Function function;
  std::string_view name;
};

// Runs `definition`, whose actions build `value`.
template <typename Definition, typename Value>
bool Run(const Definition& definition, Iterator& next, State& state, Value& value) {
  return definition.parse(next, Iterator(), Context(state), value, x3::unused);
}

// Defined with the grammar of clauses.
bool ParseName(Iterator& next, State& state, ast::Name& name);
bool ParseQualifiedName(Iterator& next, State& state, ast::Name& name);
bool ParseTerm(Iterator& next, State& state, ast::Term& term);
bool ParseAtom(Iterator& next, State& state, ast::Literal& atom);
bool ParseDisjunction(Iterator& next, State& state, ast::Literal& disjunction);
bool ParseClause(Iterator& next, State& state, ast::Clause& clause);

constexpr Call<ast::Name> Name(std::string_view what) { return {ParseName, what}; }
constexpr Call<ast::Name> QualifiedName(std::string_view what) {
  return {ParseQualifiedName, what};
}
inline constexpr Call<ast::Term> kTerm(ParseTerm, "a value or a variable");

}  // namespace cflog::lang::parse

// How X3 names a parser that was expected.
namespace boost::spirit::x3 {

template <typename Test>
struct get_info<cflog::lang::parse::TokenParser<Test>> {
  using result_type = std::string;
  std::string operator()(const cflog::lang::parse::TokenParser<Test>& parser) const {
    if constexpr (requires { parser.test.text; }) {
      if (parser.name.empty()) return cflog::lang::Quoted(parser.test.text);
    }
    return std::string(parser.name);
  }
};

template <typename Value>
struct get_info<cflog::lang::parse::Call<Value>> {
  using result_type = std::string;
  std::string operator()(const cflog::lang::parse::Call<Value>& parser) const {
    return std::string(parser.name);
  }
};

template <typename Subject, typename Action>
struct get_info<action<Subject, Action>> {
  using result_type = std::string;
  std::string operator()(const action<Subject, Action>& parser) const {
    return what(parser.subject);
  }
};

template <typename Left, typename Right>
struct get_info<list<Left, Right>> {
  using result_type = std::string;
  std::string operator()(const list<Left, Right>& parser) const { return what(parser.left); }
};

template <typename Left, typename Right>
struct get_info<sequence<Left, Right>> {
  using result_type = std::string;
  std::string operator()(const sequence<Left, Right>& parser) const { return what(parser.left); }
};

template <typename Left, typename Right>
struct get_info<alternative<Left, Right>> {
  using result_type = std::string;
  std::string operator()(const alternative<Left, Right>& parser) const {
    return what(parser.left) + " or " + what(parser.right);
  }
};

}  // namespace boost::spirit::x3

namespace cflog::lang::parse {

// One or more of `item`. Unlike `item % separator`, it insists on an item after a separator.
template <typename Item>
constexpr auto List(const Item& item, std::string_view separator = ",") {
  return item >> *(Is(separator) > item);
}

}  // namespace cflog::lang::parse
