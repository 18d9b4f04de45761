// Compares each circuit with a dense state vector, and the experiments with the paper's sizes.
#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <functional>
#include <numbers>

#include "examples/paper/experiments.h"
#include "examples/paper/oracles.h"
#include "tests/cflobdd/dense.h"

namespace paper {
namespace {

using Amplitude = std::complex<double>;
using cflobdd::BitsOf;

Amplitude ToAmplitude(Amplitude amplitude) { return amplitude; }
Amplitude ToAmplitude(const Dyadic& amplitude) {
  int exponent = 0;
  const double fraction = frexp(amplitude, &exponent);
  return std::ldexp(fraction, exponent);
}

// Bits are numbered from the least significant, and Hadamard gates are not scaled.
struct StateVector {
  StateVector(size_t qubits, size_t basis) : amplitudes(size_t{1} << qubits) {
    amplitudes[basis] = 1;
  }

  void Hadamard(size_t mask) {
    for (size_t bit = 1; bit < amplitudes.size(); bit *= 2) {
      if ((mask & bit) == 0) continue;
      for (size_t i = 0; i < amplitudes.size(); ++i) {
        if ((i & bit) != 0) continue;
        const Amplitude one = amplitudes[i | bit];
        amplitudes[i | bit] = amplitudes[i] - one;
        amplitudes[i] += one;
      }
    }
  }

  void Permute(const std::function<size_t(size_t)>& image) {
    std::vector<Amplitude> moved(amplitudes.size());
    for (size_t i = 0; i < moved.size(); ++i) moved[image(i)] += amplitudes[i];
    amplitudes = moved;
  }

  // By its definition, on all but the `low` last bits.
  void Fourier(size_t low, double sign) {
    const size_t n = amplitudes.size() >> low;
    std::vector<Amplitude> sums(amplitudes.size());
    for (size_t i = 0; i < sums.size(); ++i) {
      if (amplitudes[i] == 0.0) continue;
      for (size_t y = 0; y < n; ++y) {
        const double angle = sign * 2 * std::numbers::pi * ((i >> low) * y % n) / n;
        sums[y << low | i % (size_t{1} << low)] += amplitudes[i] * std::polar(1.0, angle);
      }
    }
    amplitudes = sums;
  }

  template <typename T>
  void ExpectEquals(const Diagram<T>& state) const {
    ASSERT_EQ(state.FindViolation(), std::nullopt);
    ASSERT_EQ(size_t{1} << state.shape()->bits, amplitudes.size());
    for (size_t i = 0; i < amplitudes.size(); ++i) {
      ASSERT_LT(std::abs(ToAmplitude(state(BitsOf(i, state.shape()->bits))) - amplitudes[i]), 1e-9)
          << "at " << i;
    }
  }

  std::vector<Amplitude> amplitudes;
};

constexpr size_t kAll = SIZE_MAX;

TEST(Circuits, Ghz) {
  Manager manager;
  for (const size_t n : {1, 2, 5, 8}) {
    StateVector dense(n + 1, 1);
    dense.Hadamard(kAll - 1);
    for (size_t bit = 1; bit <= n; ++bit)
      dense.Permute([&](size_t i) { return i ^ ((i >> bit) & 1); });
    dense.Hadamard(kAll);
    dense.ExpectEquals(Ghz(Qubits(manager, n)));
  }
}

TEST(Circuits, BernsteinVaziraniAndDeutschJozsa) {
  Manager manager;
  const Qubits inputs(manager, 4);
  for (size_t secret = 0; secret < 16; ++secret) {
    for (const int inverted : {0, 1}) {
      StateVector dense(5, 1);
      dense.Hadamard(kAll);
      dense.Permute([&](size_t i) { return i ^ ((std::popcount(i / 2 & secret) + inverted) & 1); });
      dense.Hadamard(kAll - 1);
      dense.ExpectEquals(
          PhaseKickback(inputs, ParityOracle(inputs, BitsOf(secret, 4), inverted != 0)));
    }
  }
}

TEST(Circuits, Grover) {
  Manager manager;
  for (const auto& [n, iterations] : {std::pair(2, 1), {4, 3}, {8, 12}, {10, 25}}) {
    const size_t needle = 618 % (1 << n);
    StateVector dense(n, 0);
    dense.Hadamard(kAll);
    for (int i = 0; i < iterations; ++i) {
      dense.amplitudes[needle] *= -1;
      Amplitude sum = 0;
      for (const Amplitude amplitude : dense.amplitudes) sum += amplitude;
      for (Amplitude& amplitude : dense.amplitudes) amplitude = sum * std::ldexp(2, -n) - amplitude;
    }
    const Qubits qubits(manager, n);
    dense.ExpectEquals(Grover(qubits, NeedleOracle(qubits, BitsOf(needle, n))));
  }
}

// Against the textbook circuit, whose oracle adds f(x) to the outputs.
TEST(Circuits, Simon) {
  Manager manager;
  const Qubits inputs(manager, 4);
  const auto spread = [](size_t x) { return (x & 1) | (x & 2) << 1 | (x & 4) << 2 | (x & 8) << 3; };
  for (size_t period = 1; period < 16; ++period) {
    StateVector dense(8, 0);
    dense.Hadamard(0xf0);
    dense.Permute([&](size_t i) { return i ^ std::min(i / 16, i / 16 ^ period); });
    dense.Hadamard(0xf0);
    dense.Permute([&](size_t i) { return 2 * spread(i / 16) + spread(i % 16); });
    dense.ExpectEquals(Simon(inputs, PeriodOracle(inputs, BitsOf(period, 4))));
  }
}

TEST(Circuits, Fourier) {
  Manager manager;
  for (const size_t n : {1, 2, 5, 8}) {
    const Qubits qubits(manager, n);
    const size_t x = 181 % (1 << n);
    StateVector dense(n, x);
    dense.Hadamard(2);
    Complex state = qubits.State<Amplitude>(x);
    if (n > 1) state = MatrixMultiply(qubits.Hadamard<Amplitude>(n - 2), state);
    dense.Fourier(0, 1);
    dense.ExpectEquals(Fourier(qubits, n, Direction::kForward, state));
  }
}

TEST(Circuits, Shor) {
  Manager manager;
  const Qubits exponent(manager, 7);
  const Qubits work(manager, 5);
  std::vector<size_t> powers{1};
  while (powers.size() < 128) powers.push_back(powers.back() * 2 % 21);
  StateVector dense(12, 1);
  dense.Hadamard(kAll << 5);
  dense.Permute([&](size_t i) { return i / 32 * 32 + i % 32 * powers[i / 32] % 21; });
  dense.Fourier(5, -1);
  dense.ExpectEquals(FindPeriod(exponent, work, ModularMultipliers(work, 2, 21, 7)));
}

Outcome RunSeeded(Experiment* experiment, uint32_t k, uint64_t seed = 1) {
  Manager manager;
  std::mt19937_64 random(seed);
  Outcome outcome = experiment(manager, k, random);
  EXPECT_TRUE(outcome.correct) << "size " << k << ", seed " << seed;
  return outcome;
}

TEST(Experiments, FamiliesGrowByAConstantOnEachLevel) {
  for (uint32_t k = 0; k <= 11; ++k) EXPECT_EQ(RunSeeded(RunXor, k).size.groupings, k + 1);
  for (const uint32_t k : {4, 5, 17, 26, 63}) {
    EXPECT_EQ(RunSeeded(RunEq, k).size.groupings, 2 * k + 1);
    EXPECT_EQ(RunSeeded(RunAdd, k).size.groupings, 5 * k - 5);
    EXPECT_EQ(RunSeeded(RunMatMult, k).size.groupings, 6 * k - 7);
  }
}

TEST(Experiments, CircuitsFindTheirSecrets) {
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    for (Experiment* experiment :
         {RunGhz, RunBernsteinVazirani, RunDeutschJozsa, RunGrover, RunSimon}) {
      for (const uint32_t k : {1, 2, 4, 7}) RunSeeded(experiment, k, seed);
    }
    RunSeeded(RunFourier, 3, seed);
    RunSeeded(RunShor, 15, seed);
  }
  // Here amplitudes and path counts are beyond a double.
  for (Experiment* experiment : {RunGhz, RunBernsteinVazirani, RunGrover})
    RunSeeded(experiment, 11);
  RunSeeded(RunShor, 21);
  for (const uint32_t n : {17, 22, 27}) EXPECT_THROW(RunSeeded(RunShor, n), std::invalid_argument);
}

}  // namespace
}  // namespace paper
