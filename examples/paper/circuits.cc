#include "examples/paper/circuits.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

namespace paper {

Real Ghz(const Qubits& inputs) {
  const Qubits last(inputs.manager(), 1);
  const Qubits all = inputs.Then(last);
  const Real flip = cflobdd::NotMatrix<Dyadic>(last.manager(), last.index());
  Real state = MatrixMultiply(Kronecker(inputs.Hadamard<Dyadic>(), flip), all.State<Dyadic>(0));
  const ControlledNots flip_last(all, inputs.size());
  for (uint64_t control = 0; control < inputs.size(); ++control) {
    state = MatrixMultiply(flip_last.When<Dyadic>(all.Before(control)), state);
  }
  return MatrixMultiply(all.Hadamard<Dyadic>(), state);
}

Real PhaseKickback(const Qubits& inputs, const Real& oracle) {
  const Qubits last(inputs.manager(), 1);
  const Qubits all = inputs.Then(last);
  Real state = MatrixMultiply(all.Hadamard<Dyadic>(), all.State<Dyadic>(1));
  state = MatrixMultiply(oracle, state);
  return MatrixMultiply(Kronecker(inputs.Hadamard<Dyadic>(), last.Identity<Dyadic>()), state);
}

Real Grover(const Qubits& qubits, const Real& oracle) {
  const int n = static_cast<int>(qubits.size());
  const Dyadic twice_mean = Dyadic::PowerOfTwo(1 - n);
  const Real diffusion =
      Real::FromFunction(qubits.UnchangedExcept({}), twice_mean, twice_mean + -1);
  Real power = MatrixMultiply(diffusion, oracle);
  Real state = MatrixMultiply(qubits.Hadamard<Dyadic>(), qubits.State<Dyadic>(0));

  // Each of the n/2 squarings doubles the error, and so costs one bit.
  const auto multiply = [bits = n / 2 + 64](const Real& f, const Real& g) {
    return Apply([bits](const Dyadic& x) { return x.Rounded(bits); }, MatrixMultiply(f, g));
  };
  // Only the leading bits of the number of iterations, pi/4 * 2^(n/2), matter.
  const int leading = std::min(n / 2, 32);
  for (int i = leading; i < n / 2; ++i) power = multiply(power, power);
  for (auto rest = static_cast<uint64_t>(std::ldexp(std::numbers::pi / 4, leading)); rest != 0;
       rest /= 2) {
    if (rest % 2 != 0) state = multiply(power, state);
    power = multiply(power, power);
  }
  return state;
}

Real Simon(const Qubits& inputs, const Real& oracle) {
  const Qubits pair(inputs.manager(), 2);
  const Real copy = KroneckerPower(ControlledNots(pair, 1).When<Dyadic>(pair.Before(0)),
                                   std::countr_zero(inputs.size()));
  const Real hadamard = inputs.Hadamard<Dyadic>();
  Real state = Qubits(inputs.manager(), 2 * inputs.size()).State<Dyadic>(0);
  state = MatrixMultiply(InterleavedKronecker(hadamard, inputs.Identity<Dyadic>()), state);
  state = MatrixMultiply(copy, state);
  return MatrixMultiply(InterleavedKronecker(hadamard, oracle), state);
}

Complex Fourier(const Qubits& qubits, uint64_t count, Direction direction, Complex state) {
  using Amplitude = std::complex<double>;
  for (uint64_t target = 0; target < count; ++target) {
    state = MatrixMultiply(qubits.Hadamard<Amplitude>(target), state);
    double angle = direction == Direction::kForward ? std::numbers::pi : -std::numbers::pi;
    for (uint64_t control = target + 1; control < count; ++control) {
      angle /= 2;
      state =
          MatrixMultiply(qubits.ControlledPhase(control, target, std::polar(1.0, angle)), state);
    }
  }
  for (uint64_t first = 0; first < count / 2; ++first) {
    state = MatrixMultiply(qubits.Swap<Amplitude>(first, count - 1 - first), state);
  }
  return state;
}

Complex FindPeriod(const Qubits& exponent, const Qubits& work,
                   const std::vector<Complex>& multipliers) {
  using Amplitude = std::complex<double>;
  Complex state =
      Kronecker(MatrixMultiply(exponent.Hadamard<Amplitude>(), exponent.State<Amplitude>(0)),
                work.State<Amplitude>(1));
  for (uint64_t i = 0; i < exponent.size(); ++i) {
    state =
        MatrixMultiply(exponent.Controlled(exponent.size() - 1 - i, work, multipliers[i]), state);
  }
  return Fourier(exponent.Then(work), exponent.size(), Direction::kInverse, state);
}

}  // namespace paper
