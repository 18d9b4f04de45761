// The paper's quantum experiments (its section 10.2.2): draw a secret, hide it in an oracle, run
// the circuit, measure, and compare.
#include <algorithm>
#include <bit>
#include <boost/dynamic_bitset.hpp>
#include <map>
#include <numbers>
#include <numeric>
#include <optional>
#include <stdexcept>

#include "absl/strings/str_cat.h"
#include "examples/paper/experiments.h"
#include "examples/paper/oracles.h"

namespace paper {
namespace {

// A circuit that succeeds half of the time fails this many measurements practically never.
constexpr size_t kMeasurements = 64;

std::vector<Assignment> Measure(const Real& state, size_t times, std::mt19937_64& random) {
  return state.Sample(times, random, [](const Dyadic& amplitude) { return amplitude * amplitude; });
}

Assignment MeasureInputs(const Real& state, const Qubits& inputs, std::mt19937_64& random) {
  Assignment bits = Measure(state, 1, random).at(0);
  bits.resize(inputs.size());
  return bits;
}

Assignment RandomBits(uint64_t count, std::mt19937_64& random) {
  Assignment bits(count);
  std::generate(bits.begin(), bits.end(), [&random] { return random() % 2 != 0; });
  return bits;
}

bool IsZero(const Assignment& bits) {
  return std::find(bits.begin(), bits.end(), true) == bits.end();
}

// The s other than zero with y . s = 0 for the even qubits y of all `samples`, if it is the only
// one. By Gauss-Jordan elimination.
std::optional<Assignment> SolveForPeriod(const std::vector<Assignment>& samples, size_t n) {
  std::map<size_t, boost::dynamic_bitset<>> rows;  // By leading variable.
  for (const Assignment& sample : samples) {
    boost::dynamic_bitset<> y(n);
    for (size_t i = 0; i < n; ++i) y[i] = sample[2 * i];
    for (const auto& [lead, row] : rows) {
      if (y[lead]) y ^= row;
    }
    if (y.none()) continue;
    for (auto& [lead, row] : rows) {
      if (row[y.find_first()]) row ^= y;
    }
    rows[y.find_first()] = y;
  }
  if (rows.size() != n - 1) return std::nullopt;
  size_t free = 0;
  while (rows.contains(free)) ++free;
  Assignment period(n, true);
  for (const auto& [lead, row] : rows) period[lead] = row[free];
  return period;
}

uint64_t ToNumber(const Assignment& bits, size_t count) {
  uint64_t number = 0;
  for (size_t i = 0; i < count; ++i) number = 2 * number + (bits[i] ? 1 : 0);
  return number;
}

uint64_t Power(uint64_t base, uint64_t exponent, uint64_t modulus) {
  if (exponent == 0) return 1;
  const uint64_t half = Power(base * base % modulus, exponent / 2, modulus);
  return exponent % 2 == 0 ? half : half * base % modulus;
}

// The period is often the denominator of a convergent of `measured / range`.
std::optional<uint64_t> FactorFrom(uint64_t measured, uint64_t range, uint64_t base, uint64_t n) {
  for (uint64_t period = 1, previous = 0; measured != 0;) {
    previous = std::exchange(period, range / measured * period + previous);
    range = std::exchange(measured, range % measured);
    if (period >= n) break;
    if (period % 2 != 0 || Power(base, period, n) != 1) continue;
    const uint64_t factor = std::gcd(Power(base, period / 2, n) + 1, n);
    if (factor != 1 && factor != n) return factor;
  }
  return std::nullopt;
}

bool HasTwoPrimeFactors(uint64_t n) {
  uint64_t prime = 2;
  while (n % prime != 0) ++prime;
  while (n % prime == 0) n /= prime;
  return n != 1;
}

}  // namespace

Outcome RunGhz(Manager& manager, uint32_t k, std::mt19937_64& random) {
  const Qubits inputs(manager, uint64_t{1} << k);
  const Stopwatch watch;
  const Real state = Ghz(inputs);
  const Assignment measured = MeasureInputs(state, inputs, random);
  const double seconds = watch.seconds();
  const bool agree = measured == Assignment(inputs.size(), measured[0]);
  const Dyadic zeros = state(Assignment(inputs.size() + 1, false));
  const Dyadic ones = state(Assignment(inputs.size() + 1, true));
  const bool only_two = state.Where([](const Dyadic& x) { return x != 0; }).Count() == 2;
  return {state.Size(), seconds, agree && only_two && zeros * zeros == ones * ones,
          measured[0] ? "all ones" : "all zeros"};
}

Outcome RunBernsteinVazirani(Manager& manager, uint32_t k, std::mt19937_64& random) {
  const Qubits inputs(manager, uint64_t{1} << k);
  const Assignment secret = RandomBits(inputs.size(), random);
  const Real oracle = ParityOracle(inputs, secret, false);
  const Stopwatch watch;
  const Real state = PhaseKickback(inputs, oracle);
  const Assignment measured = MeasureInputs(state, inputs, random);
  const double seconds = watch.seconds();
  return {state.Size(), seconds, measured == secret};
}

// The function is constant, or the parity of a random run of the inputs.
Outcome RunDeutschJozsa(Manager& manager, uint32_t k, std::mt19937_64& random) {
  const Qubits inputs(manager, uint64_t{1} << k);
  const bool constant = random() % 2 == 0;
  Assignment mask(inputs.size());
  if (!constant) {
    const uint64_t one_end = random() % inputs.size();
    const auto [first, last] = std::minmax({one_end, random() % inputs.size()});
    std::fill(mask.begin() + first, mask.begin() + last + 1, true);
  }
  const Real oracle = ParityOracle(inputs, mask, random() % 2 == 0);
  const Stopwatch watch;
  const Real state = PhaseKickback(inputs, oracle);
  const bool seems_constant = IsZero(MeasureInputs(state, inputs, random));
  const double seconds = watch.seconds();
  return {state.Size(), seconds, seems_constant == constant,
          seems_constant ? "constant" : "balanced"};
}

// A few qubits leave a small chance to miss the needle, so the majority decides.
Outcome RunGrover(Manager& manager, uint32_t k, std::mt19937_64& random) {
  const Qubits qubits(manager, uint64_t{1} << k);
  const Assignment needle = RandomBits(qubits.size(), random);
  const Real oracle = NeedleOracle(qubits, needle);
  const Stopwatch watch;
  const Real state = Grover(qubits, oracle);
  const std::vector<Assignment> measured = Measure(state, kMeasurements, random);
  const double seconds = watch.seconds();
  const size_t hits = std::count(measured.begin(), measured.end(), needle);
  return {state.Size(), seconds, 2 * hits > kMeasurements,
          absl::StrCat("the needle in ", hits, " of ", kMeasurements, " measurements")};
}

Outcome RunSimon(Manager& manager, uint32_t k, std::mt19937_64& random) {
  const Qubits inputs(manager, uint64_t{1} << k);
  Assignment period;
  while (IsZero(period)) period = RandomBits(inputs.size(), random);
  const Real oracle = PeriodOracle(inputs, period);
  const Stopwatch watch;
  const Real state = Simon(inputs, oracle);
  const std::optional<Assignment> found =
      SolveForPeriod(Measure(state, inputs.size() + kMeasurements, random), inputs.size());
  const double seconds = watch.seconds();
  return {state.Size(), seconds, found == period};
}

// Of a random basis vector. Every amplitude is checked.
Outcome RunFourier(Manager& manager, uint32_t k, std::mt19937_64& random) {
  const Qubits qubits(manager, uint64_t{1} << k);
  const uint64_t size = uint64_t{1} << qubits.size();
  const uint64_t x = random() % size;
  const Stopwatch watch;
  const Complex state =
      Fourier(qubits, qubits.size(), Direction::kForward, qubits.State<std::complex<double>>(x));
  const double seconds = watch.seconds();
  std::vector<std::complex<double>> expected(size);
  for (uint64_t y = 0; y < size; ++y) {
    expected[y] = std::polar(1.0, 2 * std::numbers::pi * (x * y % size) / size);
  }
  const Complex error = state - Complex::FromTable(manager, qubits.index(), expected);
  return {state.Size(), seconds,
          error.Where([](std::complex<double> e) { return std::abs(e) < 1e-9; }).is_true(),
          absl::StrCat("the transform of ", x)};
}

// Bases that share a factor with n are passed over, so that the answer comes from the circuit.
Outcome RunShor(Manager& manager, uint32_t n, std::mt19937_64& random) {
  if (n % 2 == 0 || !HasTwoPrimeFactors(n)) {
    throw std::invalid_argument("shor needs an odd number that is not a prime or a power of one");
  }
  const Qubits work(manager, std::bit_width(n));
  const Qubits exponent(manager, 2 * work.size());
  std::vector<uint64_t> bases(n - 3);
  std::iota(bases.begin(), bases.end(), 2);
  std::erase_if(bases, [n](uint64_t base) { return std::gcd(base, n) != 1; });
  std::shuffle(bases.begin(), bases.end(), random);
  Outcome outcome;
  for (const uint64_t base : bases) {
    const std::vector<Complex> multipliers = ModularMultipliers(work, base, n, exponent.size());
    const Stopwatch watch;
    const Complex state = FindPeriod(exponent, work, multipliers);
    const std::vector<Assignment> samples = state.Sample(
        kMeasurements, random, [](std::complex<double> amplitude) { return std::norm(amplitude); });
    outcome.seconds += watch.seconds();
    for (const Assignment& sample : samples) {
      const std::optional<uint64_t> factor =
          FactorFrom(ToNumber(sample, exponent.size()), uint64_t{1} << exponent.size(), base, n);
      if (!factor) continue;
      return {state.Size(), outcome.seconds, n % *factor == 0,
              absl::StrCat(n, " = ", *factor, " * ", n / *factor, ", from base ", base)};
    }
  }
  return outcome;
}

}  // namespace paper
