// Integer comparison and arithmetic as diagrams, built directly on interleaved blocks.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "relations/relation.h"
#include "relations/row_format.h"

namespace cflog::relations {

// Two's complement if signed. Arithmetic wraps.
struct IntegerType {
  uint32_t bits = 64;
  bool is_signed = false;

  uint32_t words() const { return (bits + 63) / 64; }
};

// Least significant word first. Missing words are zero.
using Integer = std::vector<Word>;

enum class Predicate : uint8_t {
  kEqual,      // a = b
  kNotEqual,   // a != b
  kLess,       // a < b
  kLessEqual,  // a <= b
  kCongruent,  // a - b is a multiple of the modulus, without wrapping
  kSum,        // a + b = c
  kAnd,        // a & b = c
  kOr,         // a | b = c
  kXor,        // a ^ b = c
};

struct Argument {
  enum class Kind : uint8_t {
    kLane,  // A column that takes every value, interleaved with the other lanes.
    kKey,   // A column of the keys.
    kConstant,
  };
  Kind kind = Kind::kConstant;
  Column column = 0;
  Integer constant;

  static Argument Lane(Column column) { return {Kind::kLane, column, {}}; }
  static Argument Key(Column column) { return {Kind::kKey, column, {}}; }
  static Argument Constant(Integer value) { return {Kind::kConstant, 0, std::move(value)}; }
};

struct Constraint {
  Predicate predicate = Predicate::kEqual;
  IntegerType type;
  std::vector<Argument> arguments;  // At least one is a lane.
  uint32_t modulus = 1;
};

// Extends each row of `keys`, which is enumerated, by all values of the lanes that satisfy the
// constraint. Without keys and constants this takes O(log width) groupings.
Relation Satisfying(const Constraint& constraint, const Relation& keys);

// Every value of `type` in `column`.
Relation AllValues(Universe& universe, Column column, IntegerType type);

// result = (source & mask) shifted by `distance`, leftward if positive, filling with zeros.
struct Shift {
  Column source = 0;
  Column result = 0;
  IntegerType type;
  int64_t distance = 0;
  Integer mask;
};

// Adds the result column to `relation`, and keeps the source only if asked to.
Relation ExtendByShift(const Relation& relation, Shift shift, bool keep_source);

inline bool BitOf(std::span<const Word> value, uint64_t bit) {
  return bit / 64 < value.size() && ((value[bit / 64] >> (bit % 64)) & 1) != 0;
}

// The bits from `begin` up to `end`.
Integer BitRange(uint32_t begin, uint32_t end);
// Moves the bits of `value`, and drops those that leave the width of `type`.
Integer ShiftBits(std::span<const Word> value, int64_t distance, IntegerType type);

}  // namespace cflog::relations
