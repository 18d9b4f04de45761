// Numbers terminal values by first appearance: the paper's CollapseClassesLeftmost.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "absl/hash/hash.h"
#include "cflobdd/kernel/numbering.h"

namespace cflobdd::kernel {

// Abseil falls back on std::hash.
template <typename T>
size_t HashOf(const T& value) {
  return absl::Hash<T>()(value);
}

template <typename T>
size_t HashOf(const std::complex<T>& value) {
  return HashOf(std::pair(value.real(), value.imag()));
}

// Returns the number of each of `values`, and leaves only the first of those that are equal.
template <typename T>
Tuple Collapse(std::vector<T>& values) {
  Numbering hashes;
  std::vector<T> distinct;
  Tuple numbers(values.size());
  for (size_t i = 0; i < values.size(); ++i) {
    const T& value = values[i];
    numbers[i] =
        hashes.Number(HashOf(value), [&](uint32_t known) { return distinct[known] == value; });
    if (numbers[i] == distinct.size()) distinct.push_back(std::move(values[i]));
  }
  values = std::move(distinct);
  return numbers;
}

}  // namespace cflobdd::kernel
