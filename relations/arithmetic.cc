#include "relations/arithmetic.h"

#include <algorithm>
#include <array>
#include <bit>
#include <string>

#include "cflobdd/kernel/automaton.h"
#include "relations/algebra.h"
#include "relations/rows.h"

namespace cflog::relations {
namespace {

using cflobdd::kernel::Automaton;

constexpr uint32_t kReject = Automaton::kReject;

// What a position's symbol says. Its low three bits are those of the arguments that are not lanes.
constexpr char kSignBit = 8;
constexpr char kPadding = 16;  // Above the type's width, where every lane is zero.
constexpr char kEnqueue = 1;   // These three are for shifts.
constexpr char kDequeue = 2;
constexpr char kResultIsZero = 4;

// A shift's automaton remembers the bits that are on their way, at most this many.
constexpr int kMostBitsInFlight = 4;

enum OrderState : uint32_t { kSame, kBelow };
// Bits come most significant first, so the state is the carry that the lower bits must supply.
enum SumState : uint32_t { kAnyCarry, kNoCarry, kCarry };

uint32_t Advance(const Constraint& constraint, uint32_t state, bool a, bool b, bool c) {
  switch (constraint.predicate) {
    case Predicate::kEqual:
      return a == b ? kSame : kReject;
    case Predicate::kNotEqual:
      return state == kSame && a == b ? kSame : kBelow;
    case Predicate::kLess:
    case Predicate::kLessEqual:
      if (state != kSame || a == b) return state;
      return b ? kBelow : kReject;
    case Predicate::kCongruent:
      return (2 * state + constraint.modulus + (a ? 1 : 0) - (b ? 1 : 0)) % constraint.modulus;
    case Predicate::kSum: {
      const bool carry_in = (a != b) != c;
      const bool carry_out = a == b ? a : carry_in;
      if (state != kAnyCarry && (state == kCarry) != carry_out) return kReject;
      return carry_in ? kCarry : kNoCarry;
    }
    case Predicate::kAnd:
      return (a && b) == c ? 0 : kReject;
    case Predicate::kOr:
      return (a || b) == c ? 0 : kReject;
    case Predicate::kXor:
      return (a != b) == c ? 0 : kReject;
  }
  return kReject;
}

bool Accepts(Predicate predicate, uint32_t state) {
  switch (predicate) {
    case Predicate::kNotEqual:
    case Predicate::kLess:
      return state == kBelow;
    case Predicate::kCongruent:
      return state == 0;
    case Predicate::kSum:
      return state == kNoCarry;
    default:
      return true;
  }
}

Block BlockFor(const Columns& lanes, IntegerType type) {
  const Domain domain = Domain::ForBits(type.bits);
  return {{lanes.begin(), lanes.end()}, lanes.size() > 1 ? domain.Balanced() : domain};
}

// A symbol for each position of the block, most significant first.
template <typename SymbolOfBit>
std::string Symbols(const Block& block, IntegerType type, SymbolOfBit&& symbol_of) {
  std::string symbols(size_t{8} * block.domain.bytes, kPadding);
  for (uint32_t bit = 0; bit < type.bits; ++bit) symbols[symbols.size() - 1 - bit] = symbol_of(bit);
  return symbols;
}

Relation ShiftRelation(Universe& universe, const Shift& shift) {
  const Layout layout{{BlockFor({shift.source, shift.result}, shift.type)}};
  const bool leftward = shift.distance > 0;
  const Integer arriving = ShiftBits(shift.mask, shift.distance, shift.type);
  const Integer leaving = ShiftBits(arriving, -shift.distance, shift.type);
  const std::string symbols = Symbols(layout.blocks[0], shift.type, [&](uint32_t bit) {
    return (BitOf(leftward ? arriving : leaving, bit) ? kEnqueue : 0) |
           (BitOf(leftward ? leaving : arriving, bit) ? kDequeue : 0) |
           (BitOf(arriving, bit) ? 0 : kResultIsZero);
  });
  // One more than the state is the queue, oldest bit first, below a leading 1.
  Automaton automaton(universe.manager(), 2,
                      [leftward](uint32_t state, char symbol, uint32_t bits) {
                        const uint32_t source = bits >> 1;
                        const uint32_t result = bits & 1;
                        if (symbol == kPadding) return bits == 0 ? state : kReject;
                        if ((symbol & kResultIsZero) != 0 && result != 0) return kReject;
                        uint32_t queue = state + 1;
                        if ((symbol & kEnqueue) != 0)
                          queue = queue << 1 | (leftward ? result : source);
                        if ((symbol & kDequeue) != 0) {
                          const uint32_t oldest = std::bit_floor(queue) >> 1;
                          if (((queue & oldest) != 0) != ((leftward ? source : result) != 0))
                            return kReject;
                          queue = oldest | (queue & (oldest - 1));
                        }
                        return queue - 1;
                      });
  return {universe, layout,
          automaton.Build(*universe.ShapeOf(layout), symbols, [](uint32_t) { return true; })};
}

// The longest shift during which few enough bits of `mask` are in flight.
int64_t LongestStride(const Integer& mask, IntegerType type) {
  std::vector<int64_t> bits;
  int64_t stride = type.bits;
  for (uint32_t bit = 0; bit < type.bits; ++bit) {
    if (!BitOf(mask, bit)) continue;
    if (bits.size() >= kMostBitsInFlight) {
      stride = std::min(stride, bit - bits[bits.size() - kMostBitsInFlight]);
    }
    bits.push_back(bit);
  }
  return stride;
}

}  // namespace

Relation Satisfying(const Constraint& constraint, const Relation& keys) {
  Columns lanes;
  for (const Argument& argument : constraint.arguments) {
    if (argument.kind == Argument::Kind::kLane && !Has(lanes, argument.column)) {
      lanes.push_back(argument.column);
    }
  }
  std::array<uint32_t, 3> lane_bit{};
  for (size_t i = 0; i < constraint.arguments.size(); ++i) {
    if (constraint.arguments[i].kind != Argument::Kind::kLane) continue;
    const auto lane = std::find(lanes.begin(), lanes.end(), constraint.arguments[i].column);
    lane_bit[i] = 1U << (lanes.end() - lane - 1);
  }

  Universe& universe = keys.universe();
  universe.manager().SafePoint();
  Automaton automaton(universe.manager(), lanes.size(),
                      [&](uint32_t state, char symbol, uint32_t bits) {
                        if (symbol == kPadding) return bits == 0 ? state : kReject;
                        // Inverting the sign bits turns signed order into unsigned order.
                        const auto bit = [&](int i) {
                          return ((bits & lane_bit[i]) != 0 || ((symbol >> i) & 1) != 0) !=
                                 ((symbol & kSignBit) != 0);
                        };
                        return Advance(constraint, state, bit(0), bit(1), bit(2));
                      });
  const bool orders_signed = constraint.type.is_signed && constraint.arguments.size() == 2;
  const Layout tail{{BlockFor(lanes, constraint.type)}};
  const cflobdd::Shape& shape = *universe.ShapeOf(tail);
  const RowFormat format(keys.layout());
  BulkBuilder builder(universe, keys.layout(), format, tail);
  ForEachRow(keys, format, [&](const Word* row) {
    std::array<std::span<const Word>, 3> values;
    for (size_t i = 0; i < constraint.arguments.size(); ++i) {
      const Argument& argument = constraint.arguments[i];
      values[i] = argument.constant;
      if (argument.kind != Argument::Kind::kKey) continue;
      values[i] = {row + format[argument.column].offset, format[argument.column].words};
    }
    const std::string symbols = Symbols(tail.blocks[0], constraint.type, [&](uint32_t bit) {
      return (BitOf(values[0], bit) ? 1 : 0) | (BitOf(values[1], bit) ? 2 : 0) |
             (BitOf(values[2], bit) ? 4 : 0) |
             (orders_signed && bit + 1 == constraint.type.bits ? kSignBit : 0);
    });
    builder.Add(row, automaton.Build(shape, symbols, [&](uint32_t state) {
      return Accepts(constraint.predicate, state);
    }));
    return true;
  });
  return builder.Finish();
}

Relation AllValues(Universe& universe, Column column, IntegerType type) {
  return Satisfying({Predicate::kEqual, type, {Argument::Lane(column), Argument::Lane(column)}},
                    Relation::Unit(universe));
}

// A long shift is a composition of short ones, since its own diagram grows as 2^distance.
Relation ExtendByShift(const Relation& relation, Shift shift, bool keep_source) {
  Columns keep = relation.layout().columns();
  const Column target = shift.result;
  const Column spare = std::max(target, *std::max_element(keep.begin(), keep.end())) + 1;
  if (!keep_source) std::erase(keep, shift.source);

  int64_t remaining = shift.distance;
  shift.mask = ShiftBits(ShiftBits(shift.mask, remaining, shift.type), -remaining, shift.type);
  const int64_t stride = LongestStride(shift.mask, shift.type);
  Relation result = relation;
  do {
    shift.distance = std::clamp(remaining, -stride, stride);
    remaining -= shift.distance;
    shift.result = remaining == 0 ? target : (shift.source == spare ? spare + 1 : spare);
    keep.push_back(shift.result);
    result = Join(result, ShiftRelation(relation.universe(), shift), keep);
    keep.pop_back();
    shift.source = shift.result;
    shift.mask = ShiftBits(shift.mask, shift.distance, shift.type);
  } while (remaining != 0);
  return result;
}

Integer BitRange(uint32_t begin, uint32_t end) {
  Integer value((end + 63) / 64);
  for (uint32_t bit = begin; bit < end; ++bit) value[bit / 64] |= Word{1} << (bit % 64);
  return value;
}

Integer ShiftBits(std::span<const Word> value, int64_t distance, IntegerType type) {
  Integer shifted(type.words());
  for (int64_t bit = std::max<int64_t>(0, distance); bit < type.bits; ++bit) {
    if (bit - distance < type.bits && BitOf(value, bit - distance)) {
      shifted[bit / 64] |= Word{1} << (bit % 64);
    }
  }
  return shifted;
}

}  // namespace cflog::relations
