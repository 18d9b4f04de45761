#include "cflobdd/function.h"

#include <algorithm>
#include <array>
#include <stdexcept>

#include "cflobdd/kernel/apply.h"
#include "cflobdd/kernel/automaton.h"
#include "cflobdd/kernel/construct.h"
#include "cflobdd/kernel/digits.h"
#include "cflobdd/kernel/inspect.h"
#include "cflobdd/kernel/join.h"
#include "cflobdd/kernel/path_counter.h"
#include "cflobdd/kernel/path_list.h"
#include "cflobdd/kernel/paths.h"

namespace cflobdd {
namespace {

using kernel::Edge;
using kernel::GroupingOf;
using kernel::PerParty;
using kernel::Plan;

void RequireVariable(const Shape& shape, uint64_t variable) {
  if (variable >= shape.bits) throw std::invalid_argument("the shape has no such variable");
}

void RequireSameShape(const Function& f, const Function& g) {
  if (f.shape() != g.shape()) throw std::invalid_argument("the operands' shapes differ");
}

Function Combine(Edge (*connective)(Manager&, Edge, Edge), const Function& f, const Function& g) {
  RequireSameShape(f, g);
  f.manager().SafePoint();
  return {f.manager(), f.shape(), connective(f.manager(), f.root().get(), g.root().get())};
}

Edge Projection(Manager& manager, const Shape& shape, uint64_t variable) {
  if (shape.is_leaf()) {
    kernel::Mask values;
    for (uint32_t value = 0; value < 1U << shape.bits; ++value) {
      if (((value >> (shape.bits - 1 - variable)) & 1) != 0) values.Add(value);
    }
    return MakeBooleanLeaf(manager, shape.bits, values);
  }
  if (variable < shape.left->bits) {
    return kernel::MakeBooleanPair(manager, Projection(manager, *shape.left, variable),
                                   std::array{kernel::kFalse, kernel::kTrue});
  }
  const Edge right = Projection(manager, *shape.right, variable - shape.left->bits);
  return kernel::MakeBooleanPair(manager, kernel::kNoDistinction, {&right, 1});
}

// A plan in which the sorted `chosen` variables belong to some parties, and the rest to others.
struct Selection {
  PerParty<bool> chosen_parties;
  PerParty<bool> other_parties;

  const Plan* MakePlan(kernel::PlanTable& plans, const Shape* shape, uint64_t first,
                       std::span<const uint64_t> chosen) const {
    if (chosen.empty()) return plans.Uniform(shape, other_parties);
    if (chosen.size() == shape->bits) return plans.Uniform(shape, chosen_parties);
    if (!shape->is_leaf()) {
      const uint64_t middle = first + shape->left->bits;
      const size_t split = std::lower_bound(chosen.begin(), chosen.end(), middle) - chosen.begin();
      return plans.Pair(MakePlan(plans, shape->left, first, chosen.first(split)),
                        MakePlan(plans, shape->right, middle, chosen.subspan(split)));
    }
    std::vector<PerParty<int8_t>> variables(shape->bits);
    PerParty<int8_t> next{};
    for (size_t i = 0; i < variables.size(); ++i) {
      const bool is_chosen = std::binary_search(chosen.begin(), chosen.end(), first + i);
      for (size_t party = 0; party < next.size(); ++party) {
        const bool present = (is_chosen ? chosen_parties : other_parties)[party];
        variables[i][party] = present ? next[party]++ : kernel::PlanTable::kAbsent;
      }
    }
    return plans.Leaf(variables);
  }
};

}  // namespace

Function Function::Constant(Manager& manager, const Shape* shape, bool value) {
  return {manager, shape, value ? kernel::kTrue : kernel::kFalse};
}

Function Function::Variable(Manager& manager, const Shape* shape, uint64_t variable) {
  RequireVariable(*shape, variable);
  manager.SafePoint();
  return {manager, shape, Projection(manager, *shape, variable)};
}

Function Function::Equality(Manager& manager, const Shape* shape) {
  if (shape->bits % 2 != 0) throw std::invalid_argument("equality needs pairs of variables");
  manager.SafePoint();
  // State 0 is between pairs; the others remember the first variable of a pair.
  kernel::Automaton equality(manager, 1, [](uint32_t state, char, uint32_t bit) {
    if (state == 0) return 1 + bit;
    return state == 1 + bit ? 0 : kernel::Automaton::kReject;
  });
  return {manager, shape, equality.Build(*shape, {}, [](uint32_t) { return true; })};
}

Function Function::Addition(Manager& manager, const Shape* shape) {
  if (shape->bits % 4 != 0) throw std::invalid_argument("addition needs variables in fours");
  manager.SafePoint();
  // A state is four times the sum so far, plus the position among the four variables.
  kernel::Automaton addition(manager, 1, [](uint32_t state, char, uint32_t bit) {
    const uint32_t sum = state / 4;
    if (state % 4 < 2) return state + 4 * bit + 1;
    if (state % 4 == 3) return 4 * sum;
    return sum % 2 == bit ? 4 * (sum / 2) + 3 : kernel::Automaton::kReject;
  });
  return {manager, shape, addition.Build(*shape, {}, [](uint32_t) { return true; })};
}

Function Function::FromAssignments(Manager& manager, const Shape* shape,
                                   std::span<const Assignment> satisfying) {
  manager.SafePoint();
  kernel::PathList paths(manager, {shape});
  for (const Assignment& assignment : satisfying) {
    const std::vector<uint8_t> digits = kernel::ToDigits(*shape, assignment);
    uint64_t* path = paths.Append();
    for (size_t leaf = 0; leaf < digits.size(); ++leaf) {
      kernel::PathList::SetDigit(path, leaf, digits[leaf]);
    }
  }
  return {manager, shape, paths.Build()};
}

Function operator&(const Function& f, const Function& g) { return Combine(kernel::And, f, g); }
Function operator|(const Function& f, const Function& g) { return Combine(kernel::Or, f, g); }
Function operator^(const Function& f, const Function& g) { return Combine(kernel::Xor, f, g); }

Function Apply(unsigned truth_table, const Function& f, const Function& g) {
  const auto of_g = [&g](unsigned two_rows) {
    if (two_rows == 0 || two_rows == 3) return Function::Constant(g.manager(), g.shape(), two_rows);
    return two_rows == 2 ? g : !g;
  };
  return IfThenElse(f, of_g((truth_table >> 2) & 3), of_g(truth_table & 3));
}

Function IfThenElse(const Function& condition, const Function& then, const Function& otherwise) {
  if (then == !otherwise) return condition ^ otherwise;
  return (condition & then) | ((!condition) & otherwise);
}

Function AndExists(const Function& f, const Function& g, std::vector<uint64_t> variables) {
  RequireSameShape(f, g);
  std::sort(variables.begin(), variables.end());
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
  if (!variables.empty()) RequireVariable(*f.shape(), variables.back());
  Manager& manager = f.manager();
  manager.SafePoint();
  const auto plan = [&](Selection selection) -> const Plan& {
    return *selection.MakePlan(manager.plans(), f.shape(), 0, variables);
  };
  const Edge narrow = Join(manager, plan({{true, true, false}, {true, true, true}}), f.root().get(),
                           g.root().get());
  return {manager, f.shape(),
          Join(manager, plan({{false, false, true}, {true, false, true}}), narrow, kernel::kTrue)};
}

Function OrAll(std::span<const Function> functions) {
  if (functions.empty()) throw std::invalid_argument("a union needs an operand to have a shape");
  const Function& first = functions.front();
  first.manager().SafePoint();
  std::vector<Edge> edges;
  for (const Function& function : functions) {
    RequireSameShape(first, function);
    edges.push_back(function.root().get());
  }
  return {first.manager(), first.shape(), kernel::OrAll(first.manager(), edges)};
}

Function Function::Restrict(uint64_t variable, bool value) const {
  const Function literal = Variable(manager(), shape_, variable);
  return AndExists(*this, value ? literal : !literal, {variable});
}

Function Function::Exists(std::vector<uint64_t> variables) const {
  return AndExists(*this, Constant(manager(), shape_, true), std::move(variables));
}

Function Function::ForAll(std::vector<uint64_t> variables) const {
  return !(!*this).Exists(std::move(variables));
}

bool Function::operator()(const Assignment& assignment) const {
  const std::vector<uint8_t> digits = kernel::ToDigits(*shape_, assignment);
  return ExitOf(manager().store(), GroupingOf(root_.get()), *shape_, digits.data()) !=
         kernel::DeadExit(root_.get());
}

void Function::ForEachAssignment(absl::FunctionRef<bool(const Assignment&)> visit) const {
  const Manager::Pin pin(manager());
  kernel::PathCursor cursor(manager().store(), manager().routines(), *shape_);
  bool more = cursor.First(GroupingOf(root_.get()), kernel::DeadExit(root_.get()));
  while (more && visit(kernel::FromDigits(*shape_, cursor.digits()))) more = cursor.Next();
}

Natural Function::Count() const { return kernel::CountExactly(manager(), root_.get(), *shape_); }

std::optional<Assignment> Function::Sample(std::mt19937_64& random) const {
  if (is_false()) return std::nullopt;
  std::vector<uint8_t> digits(shape_->leaves);
  kernel::PathCounter<Natural>(manager()).Sample(root_.get(), *shape_, random, digits.data());
  return kernel::FromDigits(*shape_, digits.data());
}

DiagramSize Function::Size() const {
  return kernel::Measure(manager().store(), GroupingOf(root_.get()), *shape_);
}

std::optional<std::string> Function::FindViolation() const {
  const kernel::Grouping grouping = GroupingOf(root_.get());
  if (manager().store().Exits(grouping) > 2) return "a Boolean function has more than two exits";
  return kernel::FindViolation(manager().store(), {grouping, shape_});
}

std::string Function::ToGraphviz() const {
  std::vector<std::string> labels{"false", "true"};
  if ((root_.get() & 1) != 0) std::swap(labels[0], labels[1]);
  labels.resize(manager().store().Exits(GroupingOf(root_.get())));
  return Draw(manager().store(), {GroupingOf(root_.get()), shape_}, labels);
}

}  // namespace cflobdd
