// A register of qubits, and its gates (the paper's section 9.2 and appendices I and J).
//
// A gate is described by Boolean functions of its matrix's row, which holds the qubits after the
// gate, and its column, which holds them before. Qubit 0 is the most significant. As in the paper,
// Hadamard gates are not scaled, which measuring does not notice.
#pragma once

#include <cstdint>
#include <vector>

#include "cflobdd/matrix.h"

namespace paper {

using cflobdd::Assignment;
using cflobdd::Diagram;
using cflobdd::Function;
using cflobdd::Manager;
using cflobdd::Shape;

// `f` multiplied by itself, in 2^doublings copies.
template <typename T>
Diagram<T> KroneckerPower(Diagram<T> f, uint32_t doublings) {
  for (uint32_t i = 0; i < doublings; ++i) f = Kronecker(f, f);
  return f;
}

class Qubits {
 public:
  Qubits(Manager& manager, uint64_t count) : Qubits(manager, Halved(manager, count)) {}

  // These qubits followed by `rest`, as a Kronecker product has them.
  Qubits Then(const Qubits& rest) const {
    return {*manager_, manager_->shapes().Pair(index_, rest.index_)};
  }

  Manager& manager() const { return *manager_; }
  const Shape* index() const { return index_; }
  const Shape* matrix() const { return matrix_; }
  uint64_t size() const { return index_->bits; }

  Function After(uint64_t qubit) const { return Function::Variable(*manager_, matrix_, 2 * qubit); }
  Function Before(uint64_t qubit) const {
    return Function::Variable(*manager_, matrix_, 2 * qubit + 1);
  }
  Function UnchangedExcept(const std::vector<uint64_t>& qubits) const {
    std::vector<uint64_t> rows;
    rows.reserve(qubits.size());
    for (const uint64_t qubit : qubits) rows.push_back(2 * qubit);
    return Function::Equality(*manager_, matrix_).Exists(rows);
  }

  // The basis vector of the number `value`.
  template <typename T>
  Diagram<T> State(uint64_t value) const {
    Assignment bits(size());
    for (auto bit = bits.rbegin(); value != 0; value /= 2) *bit++ = value % 2 != 0;
    return cflobdd::BasisVector<T>(*manager_, index_, bits);
  }

  template <typename T>
  Diagram<T> Identity() const {
    return cflobdd::IdentityMatrix<T>(*manager_, index_);
  }

  // On every qubit.
  template <typename T>
  Diagram<T> Hadamard() const {
    return cflobdd::HadamardMatrix<T>(*manager_, index_);
  }

  template <typename T>
  Diagram<T> Hadamard(uint64_t qubit) const {
    return Phased(UnchangedExcept({qubit}), After(qubit) & Before(qubit), T(-1));
  }

  template <typename T>
  Diagram<T> ControlledPhase(uint64_t control, uint64_t target, const T& phase) const {
    return Phased(UnchangedExcept({}), Before(control) & Before(target), phase);
  }

  template <typename T>
  Diagram<T> Swap(uint64_t first, uint64_t second) const {
    const Function wrong = (After(first) ^ Before(second)) | (After(second) ^ Before(first));
    return Diagram<T>::FromFunction(UnchangedExcept({first, second}) & !wrong, 0, 1);
  }

  // Applies `gate` to the qubits that follow these, if `control` is set.
  template <typename T>
  Diagram<T> Controlled(uint64_t control, const Qubits& rest, const Diagram<T>& gate) const {
    const auto when = [this](const Function& condition) {
      return Diagram<T>::FromFunction(UnchangedExcept({}) & condition, 0, 1);
    };
    return Kronecker(when(!Before(control)), rest.Identity<T>()) +
           Kronecker(when(Before(control)), gate);
  }

 private:
  Qubits(Manager& manager, const Shape* index)
      : manager_(&manager), index_(index), matrix_(MatrixShape(manager, index)) {}

  static const Shape* Halved(Manager& manager, uint64_t count) {
    if (count == 1) return manager.shapes().Leaf(1);
    const Shape* half = Halved(manager, count / 2);
    return manager.shapes().Pair(count % 2 == 0 ? half : Halved(manager, count - count / 2), half);
  }

  // Zero outside `support`, and inside it `phase` or one.
  template <typename T>
  static Diagram<T> Phased(const Function& support, const Function& has_phase, const T& phase) {
    return Apply([](const T& x, const T& y) { return x * y; },
                 Diagram<T>::FromFunction(support, 0, 1),
                 Diagram<T>::FromFunction(has_phase, 1, phase));
  }

  Manager* manager_;
  const Shape* index_;
  const Shape* matrix_;
};

// Gates that flip one qubit wherever a function of the others holds: CNOT, and the usual oracles.
class ControlledNots {
 public:
  ControlledNots(const Qubits& qubits, uint64_t target)
      : others_unchanged_(qubits.UnchangedExcept({target})),
        flipped_(qubits.After(target) ^ qubits.Before(target)) {}

  template <typename T>
  Diagram<T> When(const Function& condition) const {
    return Diagram<T>::FromFunction(others_unchanged_ & !(flipped_ ^ condition), 0, 1);
  }

 private:
  Function others_unchanged_;
  Function flipped_;
};

}  // namespace paper
