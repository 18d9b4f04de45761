// The variables that stand for the LLVM values of one function.
#pragma once

#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/SmallVector.h>

#include "analyses/extract/program.h"

namespace cflog::analyses {

// A struct in registers has a variable for each member; any other value has one.
using Parts = llvm::SmallVector<Var, 2>;

class Values {
 public:
  explicit Values(Program& program)
      : program_(program), builder_(program.builder()), types_(program.types()) {}

  Parts PartsOf(const llvm::Value* value);
  Var Merge(const Parts& parts);
  Var VarOf(const llvm::Value* value);

  void Assign(const llvm::Value& to, const llvm::Value* from);
  // Makes `var` stand for the value too, unless an earlier use gave it a variable of its own.
  void Define(const llvm::Value& value, Var var);
  // Computes `result` from its operands. Arithmetic on an address may lead anywhere in its object,
  // but the difference of two is no address.
  void Combine(const llvm::Instruction& result);

 private:
  Parts NewParts(llvm::Type* type);
  Var ConstantVar(const llvm::Constant& constant);

  Program& program_;
  Builder& builder_;
  const Types& types_;
  llvm::DenseMap<const llvm::Value*, Parts> parts_;
};

}  // namespace cflog::analyses
