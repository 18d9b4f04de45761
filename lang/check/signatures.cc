#include "lang/check/signatures.h"

#include "lang/limits.h"

namespace cflog::lang {
namespace {

using core::Functor;
using namespace kinds;

constexpr Signature Uniform(size_t fewest, size_t most, Kinds kinds) {
  return {fewest, most, kinds, kinds, kinds, true};
}

Kinds ResultOfConversion(const std::string& name) {
  if (name == "to_number") return kSigned;
  if (name == "to_unsigned") return kUnsigned;
  return name == "to_float" ? kFloat : kSymbol;
}

Signature SignatureOfFunctor(const ast::Term& term) {
  switch (term.functor) {
    case Functor::kNegate:
      return Uniform(1, 1, kSigned | kFloat);
    case Functor::kAdd:
      return Uniform(2, 2, kOrdered);
    case Functor::kSubtract:
    case Functor::kMultiply:
    case Functor::kDivide:
      return Uniform(2, 2, kNumeric);
    case Functor::kPower:
      return Uniform(2, 2, kSigned | kUnsigned | kFloat);
    case Functor::kMin:
    case Functor::kMax:
      return Uniform(2, limits::kArity, kOrdered);
    case Functor::kBitNot:
      return Uniform(1, 1, kInteger);
    case Functor::kModulo:
    case Functor::kBitAnd:
    case Functor::kBitOr:
    case Functor::kBitXor:
    case Functor::kShiftLeft:
    case Functor::kShiftRight:
    case Functor::kShiftRightUnsigned:
      return Uniform(2, 2, kInteger);
    case Functor::kLogicalNot:
      return Uniform(1, 1, kSigned | kUnsigned);
    case Functor::kLogicalAnd:
    case Functor::kLogicalOr:
    case Functor::kLogicalXor:
      return Uniform(2, 2, kSigned | kUnsigned);
    case Functor::kCat:
      return Uniform(0, limits::kArity, kSymbol);
    case Functor::kStrlen:
      return {1, 1, kSymbol, 0, kSigned};
    case Functor::kSubstr:
      return {3, 3, kSymbol, kSigned, kSymbol};
    case Functor::kOrd:
      return {1, 1, kAny, 0, kSigned};
    case Functor::kConvert:
      return {1, 1, kOrdered, 0, ResultOfConversion(term.text)};
    case Functor::kAutoIncrement:
      return {.result = kSigned};
    case Functor::kPack:
    case Functor::kUser:
      break;
  }
  return {};
}

}  // namespace

Signature SignatureOf(const ast::Term& term) {
  using Kind = ast::Term::Kind;
  switch (term.kind) {
    case Kind::kInteger:
      return {.result = kNumeric};
    case Kind::kUnsigned:
      return {.result = kUnsigned | kWide};
    case Kind::kFloat:
      return {.result = kFloat};
    case Kind::kString:
      return {.result = kSymbol};
    case Kind::kNil:
      return {.result = kRecord};
    case Kind::kRange:
      return Uniform(2, 3, kNumeric);
    case Kind::kAggregate:
      if (term.aggregator == core::Aggregator::kCount) return {.result = kSigned | kWide};
      return Uniform(1, 1, term.aggregator == core::Aggregator::kMean ? kFloat : kNumeric);
    default:
      return SignatureOfFunctor(term);
  }
}

Kinds OperandsOf(core::Comparator comparator) {
  if (comparator <= core::Comparator::kNotEqual) return kAny;
  return comparator <= core::Comparator::kGreaterEqual ? kOrdered : kSymbol;
}

}  // namespace cflog::lang
