// The paper's first experiments (its section 10.2.1). Most are checked against the same function
// built another way, which takes one comparison however many variables there are.
#include <algorithm>
#include <array>
#include <utility>

#include "examples/paper/experiments.h"
#include "examples/paper/qubits.h"

namespace paper {
namespace {

Diagram<int> PowerOfTwoByTwo(Manager& manager, const std::vector<int>& rows, uint32_t k) {
  return KroneckerPower(MatrixFromRows(manager, manager.shapes().Leaf(1), rows), k - 1);
}

// What a stretch of bits of x + y = z makes of each carry into it.
struct Carries {
  static constexpr int kWrong = 2;
  std::array<int, 3> out{kWrong, kWrong, kWrong};

  friend Carries operator*(const Carries& low, const Carries& high) {
    return {{high.out[low.out[0]], high.out[low.out[1]], kWrong}};
  }
  friend bool operator==(const Carries&, const Carries&) = default;
  template <typename Hash>
  friend Hash AbslHashValue(Hash hash, const Carries& carries) {
    return Hash::combine(std::move(hash), carries.out);
  }
};

Function AdditionByCarries(Manager& manager, uint32_t k) {
  std::vector<Carries> table(16);
  for (int xyz = 0; xyz < 16; ++xyz) {
    for (const int in : {0, 1}) {
      const int sum = in + (xyz >> 3) + ((xyz >> 2) & 1);
      if (sum % 2 == ((xyz >> 1) & 1)) table[xyz].out[in] = sum / 2;
    }
  }
  const auto one_bit = Diagram<Carries>::FromTable(manager, manager.shapes().Balanced(2), table);
  return KroneckerPower(one_bit, k - 2).Where([](const Carries& carries) {
    return carries.out[0] != Carries::kWrong;
  });
}

}  // namespace

Outcome RunXor(Manager& manager, uint32_t k, std::mt19937_64&) {
  const Stopwatch watch;
  const Shape* shape = manager.shapes().Balanced(k);
  Function parity = Function::Constant(manager, shape, false);
  for (uint64_t i = 0; i < shape->bits; ++i) {
    parity = parity ^ Function::Variable(manager, shape, i);
    // Next to nothing stays alive, so collecting early keeps the tables in the processor's cache.
    if (i % 512 == 511) manager.CollectGarbage();
  }
  const double seconds = watch.seconds();
  const auto sign = Diagram<int>::FromTable(manager, manager.shapes().Leaf(1), {1, -1});
  return {parity.Size(), seconds,
          Diagram<int>::FromFunction(parity, 1, -1) == KroneckerPower(sign, k)};
}

Outcome RunEq(Manager& manager, uint32_t k, std::mt19937_64&) {
  const Stopwatch watch;
  const Function equality = Function::Equality(manager, manager.shapes().Balanced(k));
  const double seconds = watch.seconds();
  return {equality.Size(), seconds,
          Diagram<int>::FromFunction(equality, 0, 1) == PowerOfTwoByTwo(manager, {1, 0, 0, 1}, k)};
}

Outcome RunAdd(Manager& manager, uint32_t k, std::mt19937_64&) {
  const Stopwatch watch;
  const Function addition = Function::Addition(manager, manager.shapes().Balanced(k));
  const double seconds = watch.seconds();
  return {addition.Size(), seconds, addition == AdditionByCarries(manager, k)};
}

Outcome RunMatMult(Manager& manager, uint32_t k, std::mt19937_64&) {
  const Stopwatch watch;
  const Shape* index = manager.shapes().Balanced(k - 1);
  const auto h = cflobdd::HadamardMatrix<int>(manager, index);
  const auto i = cflobdd::IdentityMatrix<int>(manager, index);
  const auto x = cflobdd::NotMatrix<int>(manager, index);
  const Diagram<int> sum = MatrixMultiply(h, i) + MatrixMultiply(x, h) + MatrixMultiply(i, x);
  const double seconds = watch.seconds();
  return {sum.Size(), seconds,
          sum == PowerOfTwoByTwo(manager, {1, 1, 1, -1}, k) +
                     PowerOfTwoByTwo(manager, {1, -1, 1, 1}, k) +
                     PowerOfTwoByTwo(manager, {0, 1, 1, 0}, k)};
}

}  // namespace paper
