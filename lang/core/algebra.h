// Prints the core language as relational algebra.
#pragma once

#include <string>

#include "lang/core/program.h"

namespace cflog::core {

// Every stratum, in the order of evaluation.
std::string ToAlgebra(const Program& program);

// One literal of `rule`, on one line.
std::string ToString(const Program& program, const Rule& rule, const Literal& literal);

}  // namespace cflog::core
