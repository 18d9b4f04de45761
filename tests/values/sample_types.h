// A program with one type of each kind, for tests that need no compiler.
#pragma once

#include <string>

#include "lang/core/program.h"

namespace cflog::engine::sample {

enum Type : core::TypeId {
  kNumber,
  kUnsigned,
  kFloat,
  kSymbol,
  kList,
  kPair,
  kShape,
  kColour,
  kWide
};

inline core::Program ProgramWithTypes(uint32_t word_bits = 64) {
  core::Program program;
  program.word_bits = word_bits;
  program.types = {
      {"number", core::Kind::kSigned, 0, {}, {}},
      {"unsigned", core::Kind::kUnsigned, 0, {}, {}},
      {"float", core::Kind::kFloat, 0, {}, {}},
      {"symbol", core::Kind::kSymbol, 0, {}, {}},
      {"List", core::Kind::kRecord, 0, {{"head", kNumber}, {"tail", kList}}, {}},
      {"Pair", core::Kind::kRecord, 0, {{"key", kSymbol}, {"value", kFloat}}, {}},
      {"Shape",
       core::Kind::kAdt,
       0,
       {},
       {{"Box", {{"label", kSymbol}, {"inner", kShape}}}, {"No_Shape", {}}}},
      {"Colour", core::Kind::kAdt, 0, {}, {{"Blue", {}}, {"Red", {}}}},
      {"Wide", core::Kind::kWide, 100, {}, {}},
  };
  return program;
}

// "[0, [1, ... nil]]", of type kList.
inline std::string LongList(int length) {
  std::string text;
  for (int i = 0; i < length; ++i) text.append("[").append(std::to_string(i)).append(", ");
  return text.append("nil").append(length, ']');
}

}  // namespace cflog::engine::sample
