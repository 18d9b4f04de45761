// Runs a program on the reference and, in every way that it offers, on the engine.
#pragma once

#include <cstdint>
#include <string>

#include "tests/random/generator.h"

namespace cflog::random {

struct Verdict {
  enum class Kind : uint8_t {
    kAgreed,
    kTooLarge,  // For the reference.
    kRejected,  // It does not compile.
    kDiffered,
    kCrashed,  // Or hung.
  };

  Kind kind = Kind::kAgreed;
  std::string detail = {};
};

// Asks only whether the reference can evaluate the program.
bool IsTractable(const Program& program);

// Works in a child process, so that a crash is a verdict like any other.
Verdict Judge(const Program& program);

// Drops statements and literals for as long as the verdict stays of the same kind.
Program Shrink(Program program, Verdict::Kind kind);

}  // namespace cflog::random
