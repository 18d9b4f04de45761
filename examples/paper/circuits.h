// The paper's quantum circuits (its section 9.3). Each returns the state before measurement, up
// to a positive factor, and learns of a secret only by multiplying with an oracle's matrix.
#pragma once

#include <complex>
#include <cstdint>
#include <vector>

#include "examples/paper/dyadic.h"
#include "examples/paper/qubits.h"

namespace paper {

using Real = Diagram<Dyadic>;
using Complex = Diagram<std::complex<double>>;

// These two work on `inputs` followed by one more qubit.
Real Ghz(const Qubits& inputs);
// Bernstein-Vazirani and Deutsch-Jozsa, which differ only in the promise about the oracle.
Real PhaseKickback(const Qubits& inputs, const Real& oracle);

// For an even number of qubits.
Real Grover(const Qubits& qubits, const Real& oracle);

// For a power of two of inputs. Even qubits of the result hold the inputs, and odd ones outputs.
Real Simon(const Qubits& inputs, const Real& oracle);

enum class Direction { kForward, kInverse };

// The Fourier transform of the first `count` qubits.
Complex Fourier(const Qubits& qubits, uint64_t count, Direction direction, Complex state);

// Shor's period finding, on `exponent` followed by `work`. multipliers[i] multiplies `work` by the
// base to the power 2^i.
Complex FindPeriod(const Qubits& exponent, const Qubits& work,
                   const std::vector<Complex>& multipliers);

}  // namespace paper
