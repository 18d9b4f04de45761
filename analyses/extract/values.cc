#include "analyses/extract/values.h"

#include <llvm/IR/Instructions.h>
#include <llvm/IR/Operator.h>

namespace cflog::analyses {

using llvm::Instruction;

Parts Values::NewParts(llvm::Type* type) {
  if (!type->isStructTy()) return {builder_.NewVar(types_.MayHoldAddress(type))};
  Parts parts;
  for (llvm::Type* member : type->subtypes()) {
    parts.push_back(builder_.NewVar(types_.MayHoldAddress(member)));
  }
  return parts;
}

Parts Values::PartsOf(const llvm::Value* value) {
  const auto* constant = llvm::dyn_cast<llvm::Constant>(value);
  if (constant == nullptr) {
    auto [entry, is_new] = parts_.try_emplace(value);
    if (is_new) entry->second = NewParts(value->getType());
    return entry->second;
  }
  if (!value->getType()->isStructTy()) return {ConstantVar(*constant)};
  Parts parts;
  for (unsigned i = 0; i < value->getType()->getStructNumElements(); ++i) {
    const llvm::Constant* member = constant->getAggregateElement(i);
    parts.push_back(ConstantVar(member ? *member : *constant));
  }
  return parts;
}

Var Values::ConstantVar(const llvm::Constant& constant) {
  Parts addresses;
  for (Location target : program_.Targets(constant)) {
    addresses.push_back(builder_.AddressOf(target));
  }
  return Merge(addresses);
}

Var Values::Merge(const Parts& parts) {
  if (parts.size() <= 1) return parts.empty() ? builder_.Nothing() : parts[0];
  const Var merged = builder_.NewVar(true);
  for (Var part : parts) builder_.Assign(merged, part);
  return merged;
}

Var Values::VarOf(const llvm::Value* value) { return Merge(PartsOf(value)); }

void Values::Assign(const llvm::Value& to, const llvm::Value* from) {
  for (auto [part, source] : llvm::zip(PartsOf(&to), PartsOf(from))) builder_.Assign(part, source);
}

void Values::Define(const llvm::Value& value, Var var) {
  if (!value.getType()->isStructTy() && parts_.try_emplace(&value, Parts{var}).second) return;
  for (Var part : PartsOf(&value)) builder_.Assign(part, var);
}

void Values::Combine(const Instruction& result) {
  if (result.getType()->isVoidTy()) return;
  const unsigned opcode = result.getOpcode();
  const bool moves = opcode == Instruction::Add || opcode == Instruction::Sub ||
                     result.isBitwiseLogicOp() || result.isShift();
  const bool difference =
      opcode == Instruction::Sub && llvm::isa<llvm::PtrToIntOperator>(result.getOperand(1));
  const auto* call = llvm::dyn_cast<llvm::CallBase>(&result);
  for (const llvm::Value* operand : call ? call->args() : result.operands()) {
    if (operand->getType()->isMetadataTy()) continue;
    const Var from = VarOf(operand);
    for (Var to : PartsOf(&result)) {
      if (difference || (result.isBinaryOp() && !moves)) {
        builder_.Compute(to, from);
      } else {
        builder_.Assign(to, moves ? builder_.Offset(from, {}) : from);
      }
    }
  }
}

}  // namespace cflog::analyses
