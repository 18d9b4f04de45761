// Vectors and square matrices as diagrams (the paper's sections 7.4 to 7.7).
//
// An index is a shape with one-bit leaves, the most significant bit first. A vector is a diagram
// of that shape. A matrix interleaves the bits of its row and its column, starting with the row.
// T is a semiring: it has `+` and `*`, and is constructible from an int.
//
//   const cflobdd::Shape* index = manager.shapes().Balanced(5);  // 2^32 rows
//   auto h = cflobdd::HadamardMatrix<double>(manager, index);
//   MatrixMultiply(h, h) == 0x1p32 * cflobdd::IdentityMatrix<double>(manager, index);
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <stdexcept>
#include <type_traits>
#include <utility>
#include <vector>

#include "cflobdd/diagram.h"
#include "cflobdd/kernel/kronecker.h"
#include "cflobdd/kernel/matrix_patterns.h"
#include "cflobdd/kernel/multiply.h"

namespace cflobdd {
namespace kernel {

template <typename T>
T FromNatural(const Natural& number) {
  if constexpr (std::is_constructible_v<T, const Natural&>) {
    return T(number);
  } else {
    T result(0);
    const std::vector<uint64_t> words = number.ToWords();
    for (size_t digit = 4 * words.size(); digit-- > 0;) {
      const int value = static_cast<uint16_t>(words[digit / 4] >> (16 * (digit % 4)));
      result = result * T(1 << 16) + T(value);
    }
    return result;
  }
}

// Evaluates the polynomials of a symbolic product: the paper's algorithm 19.
template <typename T>
Diagram<T> MultiplyValues(const Diagram<T>& f, const Diagram<T>& g) {
  Manager& manager = f.manager();
  manager.SafePoint();
  const Manager::Pin pin(manager);
  const T zero(0);
  const auto factor = [&zero](const Diagram<T>& diagram) {
    const std::vector<T>& values = diagram.values();
    const uint32_t exit = std::find(values.begin(), values.end(), zero) - values.begin();
    return Factor{diagram.root().get(), exit == values.size() ? kNoExit : exit, diagram.shape()};
  };
  const SymbolicProduct product = Multiply(manager, factor(f), factor(g));
  std::map<Coefficient, T> coefficients;
  std::vector<T> values(product.exits(), zero);
  for (uint32_t exit = 0; exit < product.exits(); ++exit) {
    product.ForEachTerm(exit, [&](Term term) {
      T value = f.values()[term.f_exit] * g.values()[term.g_exit];
      if (term.coefficient != 1) {
        const auto [known, is_new] = coefficients.try_emplace(term.coefficient, zero);
        if (is_new) known->second = FromNatural<T>(manager.coefficients().Value(term.coefficient));
        value = known->second * value;
      }
      values[exit] = values[exit] + value;
    });
  }
  return {manager, g.shape(), product.grouping(), std::move(values)};
}

template <typename T>
Diagram<T> WidenValues(const Diagram<T>& f, const Shape* unit, Side side) {
  Manager& manager = f.manager();
  manager.SafePoint();
  ShapeTable& shapes = manager.shapes();
  return {manager, Substitute(shapes, f.shape(), unit, shapes.Pair(unit, unit)),
          Widen(manager, f.root().get(), *f.shape(), *unit, side), f.values()};
}

}  // namespace kernel

// The shape of the matrices whose rows and columns have the shape `index`.
inline const Shape* MatrixShape(Manager& manager, const Shape* index) {
  return kernel::MatrixShapeOf(manager.shapes(), index);
}

// From all entries, row after row.
template <typename T>
Diagram<T> MatrixFromRows(Manager& manager, const Shape* index, const std::vector<T>& entries) {
  if (index->bits >= 16 || entries.size() != size_t{1} << (2 * index->bits)) {
    throw std::invalid_argument("a matrix needs one value for each row and column");
  }
  std::vector<T> interleaved;
  interleaved.reserve(entries.size());
  for (size_t at = 0; at < entries.size(); ++at) {
    size_t row = 0;
    size_t column = 0;
    for (size_t bit = 0; bit < index->bits; ++bit) {
      row |= ((at >> (2 * bit + 1)) & 1) << bit;
      column |= ((at >> (2 * bit)) & 1) << bit;
    }
    interleaved.push_back(entries[row << index->bits | column]);
  }
  return Diagram<T>::FromTable(manager, MatrixShape(manager, index), std::move(interleaved));
}

template <typename T>
T MatrixEntry(const Diagram<T>& matrix, const Assignment& row, const Assignment& column) {
  if (row.size() != column.size()) throw std::invalid_argument("row and column differ in length");
  Assignment interleaved;
  for (size_t bit = 0; bit < row.size(); ++bit) {
    interleaved.insert(interleaved.end(), {row[bit], column[bit]});
  }
  return matrix(interleaved);
}

template <typename T>
Diagram<T> IdentityMatrix(Manager& manager, const Shape* index) {
  return Diagram<T>::FromFunction(Function::Equality(manager, MatrixShape(manager, index)), T(0),
                                  T(1));
}

// Flips every bit of an index.
template <typename T>
Diagram<T> NotMatrix(Manager& manager, const Shape* index) {
  return Diagram<T>::FromFunction(kernel::AntiDiagonal(manager, index), T(0), T(1));
}

// With entries 1 and -1, not scaled to be unitary.
template <typename T>
Diagram<T> HadamardMatrix(Manager& manager, const Shape* index) {
  return Diagram<T>::FromFunction(kernel::OddOverlap(manager, index), T(1), T(-1));
}

template <typename T>
Diagram<T> BasisVector(Manager& manager, const Shape* index, const Assignment& position) {
  return Diagram<T>::FromFunction(Function::FromAssignments(manager, index, {&position, 1}), T(0),
                                  T(1));
}

// Of two matrices or two vectors, of any sizes. The index is Pair(f's index, g's index).
template <typename T>
Diagram<T> Kronecker(const Diagram<T>& f, const Diagram<T>& g) {
  Manager& manager = f.manager();
  if (&g.manager() != &manager) throw std::invalid_argument("the operands' managers differ");
  manager.SafePoint();
  const Manager::Pin pin(manager);
  const kernel::Grouping grouping = kernel::Concatenate(manager, f.root().get(), g.root().get());
  std::vector<T> values;
  values.reserve(f.values().size() * g.values().size());
  for (const T& x : f.values()) {
    for (const T& y : g.values()) values.push_back(x * y);
  }
  return {manager, manager.shapes().Pair(f.shape(), g.shape()), grouping, std::move(values)};
}

// Of two matrices of one shape. The bits of the index belong to f and to g in turn.
template <typename T>
Diagram<T> InterleavedKronecker(const Diagram<T>& f, const Diagram<T>& g) {
  if (f.shape() != g.shape()) throw std::invalid_argument("the operands' shapes differ");
  kernel::IndexShapeOf(f.manager().shapes(), f.shape());
  const Shape* unit = kernel::TwoByTwo(f.manager().shapes());
  return Apply([](const T& x, const T& y) -> T { return x * y; },
               kernel::WidenValues(f, unit, kernel::Side::kA),
               kernel::WidenValues(g, unit, kernel::Side::kB));
}

// The matrix with `vector` for its first column, and zeros elsewhere.
template <typename T>
Diagram<T> VectorToMatrix(const Diagram<T>& vector) {
  Manager& manager = vector.manager();
  const auto first_column =
      Diagram<bool>::FromFunction(kernel::FirstColumn(manager, vector.shape()), false, true);
  return Apply([](bool first, const T& value) { return first ? value : T(0); }, first_column,
               kernel::WidenValues(vector, manager.shapes().Leaf(1), kernel::Side::kA));
}

// `matrix` times a matrix or a vector. A sum of n equal products is computed as n times one of
// them. A T that is constructible from a Natural receives n that way, and others digit by digit.
template <typename T>
Diagram<T> MatrixMultiply(const Diagram<T>& matrix, const Diagram<T>& other) {
  const Shape* index = kernel::IndexShapeOf(matrix.manager().shapes(), matrix.shape());
  if (other.shape() != matrix.shape() && other.shape() != index) {
    throw std::invalid_argument("a matrix multiplies only a matrix or a vector of its own index");
  }
  return kernel::MultiplyValues(matrix, other);
}

}  // namespace cflobdd
