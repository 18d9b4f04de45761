#include "examples/paper/oracles.h"

#include <algorithm>

namespace paper {

Real ParityOracle(const Qubits& inputs, const Assignment& mask, bool inverted) {
  const Qubits all = inputs.Then(Qubits(inputs.manager(), 1));
  Function parity = Function::Constant(all.manager(), all.matrix(), inverted);
  for (uint64_t qubit = 0; qubit < mask.size(); ++qubit) {
    if (mask[qubit]) parity = parity ^ all.Before(qubit);
  }
  return ControlledNots(all, inputs.size()).When<Dyadic>(parity);
}

Real NeedleOracle(const Qubits& qubits, const Assignment& needle) {
  Assignment diagonal;
  for (const bool bit : needle) diagonal.insert(diagonal.end(), 2, bit);
  const Function entry =
      Function::FromAssignments(qubits.manager(), qubits.matrix(), {&diagonal, 1});
  return qubits.Identity<Dyadic>() + Real::FromFunction(entry, 0, -2);
}

Real PeriodOracle(const Qubits& inputs, const Assignment& period) {
  const Function is_greater =
      inputs.Before(std::find(period.begin(), period.end(), true) - period.begin());
  Function wrong = Function::Constant(inputs.manager(), inputs.matrix(), false);
  for (uint64_t qubit = 0; qubit < period.size(); ++qubit) {
    const Function flipped = inputs.After(qubit) ^ inputs.Before(qubit);
    wrong = wrong | (period[qubit] ? flipped ^ is_greater : flipped);
  }
  return Real::FromFunction(wrong, 1, 0);
}

std::vector<Complex> ModularMultipliers(const Qubits& work, uint64_t base, uint64_t modulus,
                                        uint64_t count) {
  const uint64_t size = uint64_t{1} << work.size();
  std::vector<Complex> multipliers;
  for (uint64_t factor = base; multipliers.size() < count; factor = factor * factor % modulus) {
    std::vector<std::complex<double>> entries(size * size);
    for (uint64_t x = 0; x < size; ++x) {
      entries[(x < modulus ? factor * x % modulus : x) * size + x] = 1;
    }
    multipliers.push_back(MatrixFromRows(work.manager(), work.index(), entries));
  }
  return multipliers;
}

}  // namespace paper
