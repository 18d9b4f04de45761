// Functions from Boolean variables to values of any type: the paper's multi-terminal CFLOBDDs.
//
//   auto f = cflobdd::Diagram<int>::FromFunction(x & y, 1, -1);
//   auto g = Apply([](int a, int b) { return std::max(a, b); }, f, 3 * f);
//   g.PathCounts();
#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <memory>
#include <optional>
#include <random>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "cflobdd/function.h"
#include "cflobdd/kernel/digits.h"
#include "cflobdd/kernel/inspect.h"
#include "cflobdd/kernel/path_counter.h"
#include "cflobdd/kernel/paths.h"
#include "cflobdd/kernel/terminals.h"
#include "cflobdd/kernel/value_numbering.h"
#include "cflobdd/kernel/weighted_sample.h"

namespace cflobdd {

// An immutable value that is cheap to copy. T has `==`, and is a std::complex or hashable by
// std::hash or absl::Hash. Operands of different managers or shapes throw std::invalid_argument.
template <typename T>
class Diagram {
 public:
  // For code that works on groupings directly. Takes a value for each exit, and merges equal ones.
  Diagram(Manager& manager, const Shape* shape, kernel::Grouping grouping, std::vector<T> values)
      : shape_(shape) {
    const Manager::Pin pin(manager);
    const kernel::Tuple exits = kernel::Collapse(values);
    root_ = kernel::Root(manager, kernel::Reduce(manager, grouping, exits, values.size()));
    values_ = std::make_shared<const std::vector<T>>(std::move(values));
  }
  // There is no moving, which would leave a diagram without values.
  Diagram(const Diagram&) = default;
  Diagram& operator=(const Diagram&) = default;

  static Diagram Constant(Manager& manager, const Shape* shape, T value) {
    return {manager, shape, kernel::kNoDistinction, {std::move(value)}};
  }

  static Diagram FromFunction(const Function& f, const T& if_false, const T& if_true) {
    const kernel::Edge edge = f.root().get();
    if (kernel::IsConstant(edge))
      return Constant(f.manager(), f.shape(), f.is_true() ? if_true : if_false);
    return {f.manager(), f.shape(), kernel::GroupingOf(edge),
            kernel::DeadExit(edge) == 0 ? std::vector<T>{if_false, if_true}
                                        : std::vector<T>{if_true, if_false}};
  }

  // From the value of each assignment, in lexicographic order.
  static Diagram FromTable(Manager& manager, const Shape* shape, std::vector<T> table) {
    if (shape->bits >= 32 || table.size() != size_t{1} << shape->bits) {
      throw std::invalid_argument("a table needs one value for each assignment");
    }
    manager.SafePoint();
    const kernel::Tuple labels = kernel::Collapse(table);
    return {manager, shape, kernel::Tabulate(manager, *shape, labels).grouping, std::move(table)};
  }

  Manager& manager() const { return root_.manager(); }
  const Shape* shape() const { return shape_; }
  const kernel::Root& root() const { return root_; }
  // Each value once, in the order in which the assignments first reach them.
  const std::vector<T>& values() const { return *values_; }

  friend bool operator==(const Diagram& f, const Diagram& g) {
    return f.root_.get() == g.root_.get() && f.shape_ == g.shape_ && f.values() == g.values();
  }

  T operator()(const Assignment& assignment) const {
    const std::vector<uint8_t> digits = kernel::ToDigits(*shape_, assignment);
    return values()[kernel::ExitOf(manager().store(), root_.get(), *shape_, digits.data())];
  }

  // The assignments whose value satisfies `predicate`.
  template <typename Predicate>
  Function Where(Predicate predicate) const {
    kernel::Tuple labels;
    for (const T& value : values())
      labels.push_back(predicate(value) ? kernel::kTrue : kernel::kFalse);
    manager().SafePoint();
    return {manager(), shape_, ToEdge(kernel::Relabel(manager(), root_.get(), labels))};
  }

  // The number of assignments that give each of values().
  std::vector<Natural> PathCounts() const {
    kernel::PathCounter<Natural> counter(manager());
    const std::span<const Natural> counts = counter.ExitCounts(root_.get(), *shape_);
    return {counts.begin(), counts.end()};
  }

  // Draws `samples` assignments, each in proportion to weight(its value), or none if all weights
  // are zero. A weight is any number that has a `frexp`, so it need not fit a double.
  template <typename WeightOf>
  std::vector<Assignment> Sample(size_t samples, std::mt19937_64& random, WeightOf weight) const {
    using std::frexp;
    std::vector<kernel::Weight> weights;
    for (const T& value : values()) {
      int exponent = 0;
      const auto fraction = static_cast<double>(frexp(weight(value), &exponent));
      weights.push_back({fraction, exponent});
    }
    return kernel::SampleByWeight(manager(), root_.get(), *shape_, weights, samples, random);
  }

  DiagramSize Size() const { return kernel::Measure(manager().store(), root_.get(), *shape_); }

  // Describes a broken structural invariant. There is none unless the library has a bug.
  std::optional<std::string> FindViolation() const {
    if (manager().store().Exits(root_.get()) != values().size()) return "an exit has no value";
    return kernel::FindViolation(manager().store(), {root_.get(), shape_});
  }

  // `label` turns a value into a std::string.
  template <typename Label>
  std::string ToGraphviz(Label label) const {
    std::vector<std::string> labels;
    for (const T& value : values()) labels.push_back(label(value));
    return kernel::Draw(manager().store(), {root_.get(), shape_}, labels);
  }

 private:
  kernel::Root root_;
  const Shape* shape_;
  std::shared_ptr<const std::vector<T>> values_;
};

// operation(f(x), rest(x)...) at each x, for one operand or more, of any types. It is called once
// for each combination of values that occurs.
template <typename Operation, typename T, typename... Rest>
auto Apply(Operation operation, const Diagram<T>& f, const Diagram<Rest>&... rest) {
  using Result = std::decay_t<std::invoke_result_t<Operation&, const T&, const Rest&...>>;
  if (((rest.shape() != f.shape()) || ...)) {
    throw std::invalid_argument("the operands' shapes differ");
  }
  Manager& manager = f.manager();
  manager.SafePoint();
  const Manager::Pin pin(manager);
  const std::array operands{f.root().get(), rest.root().get()...};
  const kernel::Refinement product = kernel::Refine(manager, operands);
  std::vector<Result> values;
  values.reserve(product.exits.size() / operands.size());
  [&]<size_t... kRest>(std::index_sequence<kRest...>) {
    for (const uint32_t* exits = product.exits.begin(); exits != product.exits.end();
         exits += operands.size()) {
      values.push_back(operation(f.values()[exits[0]], rest.values()[exits[1 + kRest]]...));
    }
  }
  (std::index_sequence_for<Rest...>());
  return Diagram<Result>(manager, f.shape(), product.grouping, std::move(values));
}

template <typename T>
Diagram<T> operator+(const Diagram<T>& f, const Diagram<T>& g) {
  return Apply([](const T& x, const T& y) -> T { return x + y; }, f, g);
}

template <typename T>
Diagram<T> operator-(const Diagram<T>& f, const Diagram<T>& g) {
  return Apply([](const T& x, const T& y) -> T { return x - y; }, f, g);
}

template <typename T>
Diagram<T> operator*(const std::type_identity_t<T>& scalar, const Diagram<T>& f) {
  return Apply([&scalar](const T& x) -> T { return scalar * x; }, f);
}

}  // namespace cflobdd
