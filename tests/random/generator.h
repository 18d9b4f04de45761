// Random programs over the whole language, each with exactly one right answer.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace cflog::random {

struct Statement {
  enum class Kind : uint8_t { kDirective, kFact, kRule };

  Kind kind = Kind::kDirective;
  std::string head;  // All of a directive or a fact.
  std::vector<std::string> body = {};
};

using Program = std::vector<Statement>;

// A portable program keeps to what Soufflé runs.
Program Generate(uint64_t seed, bool portable);

std::string TextOf(const Program& program);

}  // namespace cflog::random
