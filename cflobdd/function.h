// Boolean functions as CFLOBDDs.
//
//   cflobdd::Manager manager;
//   const cflobdd::Shape* shape = manager.shapes().Balanced(20);  // 2^20 variables
//   auto x = cflobdd::Function::Variable(manager, shape, 0);
//   auto f = cflobdd::Function::Equality(manager, shape) & !x;
//   f.Count().ToString();
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <random>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "cflobdd/diagram_size.h"
#include "cflobdd/manager.h"
#include "cflobdd/natural.h"
#include "cflobdd/shape.h"

namespace cflobdd {

// A value for each variable.
using Assignment = std::vector<bool>;

// An immutable value that is cheap to copy. Operands of different managers or shapes, and
// variables that a shape does not have, throw std::invalid_argument.
class Function {
 public:
  // For code that works on groupings directly.
  Function(Manager& manager, const Shape* shape, kernel::Edge edge)
      : root_(manager, edge), shape_(shape) {}

  static Function Constant(Manager& manager, const Shape* shape, bool value);
  static Function Variable(Manager& manager, const Shape* shape, uint64_t variable);
  // True where variables 2i and 2i + 1 agree, for all i.
  static Function Equality(Manager& manager, const Shape* shape);
  // True where z = x + y, dropping the last carry. From the least significant bit on, variables 4i,
  // 4i + 1 and 4i + 2 are bit i of x, y and z, and variable 4i + 3 is unused.
  static Function Addition(Manager& manager, const Shape* shape);
  static Function FromAssignments(Manager& manager, const Shape* shape,
                                  std::span<const Assignment> satisfying);

  Manager& manager() const { return root_.manager(); }
  const Shape* shape() const { return shape_; }
  const kernel::Root& root() const { return root_; }

  // One comparison, since equal functions have one diagram.
  friend bool operator==(const Function& f, const Function& g) {
    return f.root_.get() == g.root_.get() && f.shape_ == g.shape_;
  }
  bool is_false() const { return root_.get() == kernel::kFalse; }
  bool is_true() const { return root_.get() == kernel::kTrue; }

  Function operator!() const { return {manager(), shape_, kernel::Not(root_.get())}; }
  friend Function operator&(const Function& f, const Function& g);
  friend Function operator|(const Function& f, const Function& g);
  friend Function operator^(const Function& f, const Function& g);

  // These three keep the shape; the result no longer depends on the variables.
  Function Restrict(uint64_t variable, bool value) const;
  Function Exists(std::vector<uint64_t> variables) const;
  Function ForAll(std::vector<uint64_t> variables) const;

  bool operator()(const Assignment& assignment) const;
  // In lexicographic order, until `visit` returns false.
  void ForEachAssignment(absl::FunctionRef<bool(const Assignment&)> visit) const;
  Natural Count() const;
  // A uniformly random satisfying assignment, if there is one.
  std::optional<Assignment> Sample(std::mt19937_64& random) const;

  DiagramSize Size() const;
  // Describes a broken structural invariant. There is none unless the library has a bug.
  std::optional<std::string> FindViolation() const;
  std::string ToGraphviz() const;

 private:
  kernel::Root root_;
  const Shape* shape_;
};

// Any connective: bit 2f + g of `truth_table` is its value.
Function Apply(unsigned truth_table, const Function& f, const Function& g);
Function IfThenElse(const Function& condition, const Function& then, const Function& otherwise);
// `(f & g).Exists(variables)`, without building the conjunction.
Function AndExists(const Function& f, const Function& g, std::vector<uint64_t> variables);
// Of at least one function.
Function OrAll(std::span<const Function> functions);

}  // namespace cflobdd
