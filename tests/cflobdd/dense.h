// A fixture that builds diagrams from dense arrays, and compares them with dense arrays.
#pragma once

#include <gtest/gtest.h>

#include <array>
#include <functional>
#include <random>
#include <vector>

#include "cflobdd/diagram.h"

namespace cflobdd {

// Most significant first.
inline Assignment BitsOf(size_t number, size_t bits) {
  Assignment assignment(bits);
  for (size_t i = 0; i < bits; ++i) assignment[i] = ((number >> (bits - 1 - i)) & 1) != 0;
  return assignment;
}

class DenseTest : public testing::Test {
 protected:
  using Table = std::vector<int>;

  DenseTest() { manager_.set_collect_always(true); }

  const Shape* Leaf(uint32_t bits) { return manager_.shapes().Leaf(bits); }
  const Shape* Balanced(uint32_t levels) { return manager_.shapes().Balanced(levels); }
  const Shape* Pair(const Shape* left, const Shape* right) {
    return manager_.shapes().Pair(left, right);
  }

  // With few values or many, sparse or not, and perhaps ignoring some of the variables.
  Table RandomTable(size_t bits) {
    const int most = std::array{1, 3, 100}[random_() % 3];
    const double density = std::array{0.05, 0.5, 1.0}[random_() % 3];
    const size_t relevant = random_() % 2 == 0 ? SIZE_MAX : random_();
    Table table(size_t{1} << bits);
    for (size_t i = 0; i < table.size(); ++i) {
      if ((i & relevant) != i) {
        table[i] = table[i & relevant];
      } else if (std::bernoulli_distribution(density)(random_)) {
        table[i] = std::uniform_int_distribution(-most, most)(random_);
      }
    }
    return table;
  }

  Diagram<int> Build(const Shape* shape, const Table& table) {
    return Diagram<int>::FromTable(manager_, shape, table);
  }

  // Checks every value, the invariants, and that the diagram is the canonical one.
  void ExpectEach(const Diagram<int>& f, const std::function<int(size_t)>& value) {
    ASSERT_EQ(f.FindViolation(), std::nullopt);
    Table table(size_t{1} << f.shape()->bits);
    for (size_t i = 0; i < table.size(); ++i) {
      table[i] = value(i);
      ASSERT_EQ(f(BitsOf(i, f.shape()->bits)), table[i]) << "at " << i;
    }
    EXPECT_TRUE(f == Build(f.shape(), table));
  }

  Manager manager_;
  std::mt19937_64 random_{1};
};

}  // namespace cflobdd
