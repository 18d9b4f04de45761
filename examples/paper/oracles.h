// The matrices that hide a secret from a circuit.
#pragma once

#include <cstdint>
#include <vector>

#include "examples/paper/circuits.h"

namespace paper {

// Flips the qubit after `inputs` by the parity of those in `mask`, and once more if `inverted`.
Real ParityOracle(const Qubits& inputs, const Assignment& mask, bool inverted);

// Negates the amplitude of `needle`.
Real NeedleOracle(const Qubits& qubits, const Assignment& needle);

// Sends both x and x ^ period to the lesser of the two. The period is not zero.
Real PeriodOracle(const Qubits& inputs, const Assignment& period);

// Multiplication modulo `modulus` by base, base^2, base^4 and so on, `count` times. Numbers from
// `modulus` up stay as they are.
std::vector<Complex> ModularMultipliers(const Qubits& work, uint64_t base, uint64_t modulus,
                                        uint64_t count);

}  // namespace paper
