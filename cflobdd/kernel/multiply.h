// Matrix multiplication by bilinear polynomials: the paper's MatrixMultOnGrouping (section 7.7).
//
// Groupings hold no values, so their product is symbolic: each of its exits is a sum of terms
// `coefficient * (exit of f) * (exit of g)`. The product of the A-connections says which blocks
// meet; each of its polynomials is then evaluated over the products of the B-connections.
//
// Unlike the paper, we drop every term that has an exit known to mean zero. Sparse matrices then
// keep small coefficients and few exits.
#pragma once

#include <cstdint>
#include <utility>

#include "cflobdd/kernel/numbering.h"
#include "cflobdd/manager.h"

namespace cflobdd::kernel {

struct Term {
  uint32_t f_exit;
  uint32_t g_exit;
  Coefficient coefficient;

  friend bool operator==(const Term&, const Term&) = default;
};

// Laid out as it is cached: the grouping, where each exit's terms start and the last end, terms.
class SymbolicProduct {
 public:
  explicit SymbolicProduct(Tuple words) : words_(std::move(words)) {}

  Grouping grouping() const { return words_[0]; }
  uint32_t exits() const { return words_[1] - 2; }
  const Tuple& words() const { return words_; }

  template <typename Visit>
  void ForEachTerm(uint32_t exit, Visit&& visit) const {
    for (uint32_t at = words_[1 + exit]; at < words_[2 + exit]; at += 3) {
      visit(Term{words_[at], words_[at + 1], words_[at + 2]});
    }
  }

 private:
  Tuple words_;
};

struct Factor {
  Grouping grouping;
  uint32_t zero_exit;  // Or kNoExit.
  const Shape* shape;
};

// `f` is a matrix. `g` is a matrix or a vector of its size, and gives the product its shape.
SymbolicProduct Multiply(Manager& manager, Factor f, Factor g);

}  // namespace cflobdd::kernel
