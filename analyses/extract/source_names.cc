#include "analyses/extract/source_names.h"

#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>

#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/strip.h"

namespace cflog::analyses {
namespace {

// Without typedefs and qualifiers.
const llvm::DIType* Bare(const llvm::DIType* type) {
  while (const auto* derived = llvm::dyn_cast_or_null<llvm::DIDerivedType>(type)) {
    if (derived->getTag() == llvm::dwarf::DW_TAG_pointer_type) break;
    type = derived->getBaseType();
  }
  return type;
}

int64_t Bytes(uint64_t bits) { return static_cast<int64_t>(bits / 8); }

const llvm::DIDerivedType* MemberAt(const llvm::DICompositeType& record, int64_t offset) {
  const llvm::DIDerivedType* last = nullptr;
  for (const llvm::DINode* element : record.getElements()) {
    const auto* member = llvm::dyn_cast<llvm::DIDerivedType>(element);
    if (member && member->getOffsetInBits() <= static_cast<uint64_t>(offset) * 8) last = member;
  }
  return last;
}

std::string FieldName(const llvm::DIType* type, int64_t offset) {
  std::string name;
  while (const auto* outer = llvm::dyn_cast_or_null<llvm::DICompositeType>(Bare(type))) {
    if (outer->getTag() == llvm::dwarf::DW_TAG_array_type) {
      type = Bare(outer->getBaseType());
      if (type && Bytes(type->getSizeInBits()) > 0) offset %= Bytes(type->getSizeInBits());
      name += "[]";
      continue;
    }
    const llvm::DIDerivedType* member = MemberAt(*outer, offset);
    if (outer->getTag() != llvm::dwarf::DW_TAG_structure_type || member == nullptr) break;
    if (!member->getName().empty()) name += "." + member->getName().str();
    offset -= Bytes(member->getOffsetInBits());
    type = member->getBaseType();
  }
  if (offset != 0 || name.empty()) return absl::StrCat(name, "+", offset);
  return std::string(absl::StripSuffix(name, "[]"));
}

FieldNames NamesIn(const llvm::DIType* type) {
  if (type == nullptr) return {};
  return [type](int64_t offset) { return FieldName(type, offset); };
}

const llvm::DILocalVariable* Declaration(llvm::AllocaInst& local) {
  const auto uses = llvm::FindDbgDeclareUses(&local);
  return uses.empty() ? nullptr : uses.front()->getVariable();
}

const llvm::DIGlobalVariable* Declaration(const llvm::GlobalVariable& global) {
  llvm::SmallVector<llvm::DIGlobalVariableExpression*, 1> found;
  global.getDebugInfo(found);
  return found.empty() ? nullptr : found.front()->getVariable();
}

struct Name {
  std::string plain;
  std::string file = {};  // Of the compilation.
  bool must_differ = true;
};

Name NameOf(const llvm::Function& function, const Library& library) {
  const std::string symbol = function.getName().str();
  if (function.isDeclaration()) return {library.SourceName(symbol), "", false};
  const llvm::DISubprogram* source = function.getSubprogram();
  if (source == nullptr || source->getName().empty()) return {symbol};
  return {source->getName().str(), source->getUnit()->getFilename().str()};
}

Name NameOf(const llvm::GlobalVariable& global) {
  const llvm::DIGlobalVariable* source = Declaration(global);
  if (source && !source->getName().empty()) {
    std::string name = source->getName().str();
    if (const auto* scope = llvm::dyn_cast_or_null<llvm::DILocalScope>(source->getScope())) {
      name = scope->getSubprogram()->getName().str() + "::" + name;
    }
    return {name, source->getFilename().str()};
  }
  const auto* literal = global.hasPrivateLinkage() && global.hasInitializer()
                            ? llvm::dyn_cast<llvm::ConstantDataArray>(global.getInitializer())
                            : nullptr;
  if (literal == nullptr || !literal->isCString()) return {global.getName().str()};
  constexpr size_t kLongest = 32;
  const llvm::StringRef text = literal->getAsCString();
  return {absl::StrCat("\"", absl::Utf8SafeCEscape(text.take_front(kLongest).str()),
                       text.size() > kLongest ? "...\"" : "\""),
          "", false};
}

}  // namespace

Position PositionOf(const llvm::Function& function) {
  const llvm::DISubprogram* source = function.getSubprogram();
  if (source == nullptr) return {function.getParent()->getSourceFileName()};
  return {source->getFilename().str(), source->getLine()};
}

Position PositionOf(const llvm::Instruction& instruction) {
  const llvm::DILocation* where = instruction.getDebugLoc().get();
  if (where == nullptr || where->getLine() == 0) return PositionOf(*instruction.getFunction());
  return {where->getFilename().str(), where->getLine(), where->getColumn()};
}

FieldNames FieldNamesOf(const llvm::GlobalVariable& global) {
  const llvm::DIGlobalVariable* source = Declaration(global);
  return NamesIn(source ? source->getType() : nullptr);
}

FieldNames FieldNamesOf(llvm::AllocaInst& local) {
  const llvm::DILocalVariable* source = Declaration(local);
  return NamesIn(source ? source->getType() : nullptr);
}

FieldNames HeapFieldNames(llvm::Instruction& allocation) {
  llvm::SmallVector<llvm::DbgValueInst*, 2> variables;
  llvm::findDbgValues(variables, &allocation);
  for (llvm::User* user : allocation.users()) {
    if (llvm::isa<llvm::BitCastInst>(user)) llvm::findDbgValues(variables, user);
  }
  for (const llvm::DbgValueInst* variable : variables) {
    const auto* pointer =
        llvm::dyn_cast_or_null<llvm::DIDerivedType>(Bare(variable->getVariable()->getType()));
    const llvm::DIType* pointee = pointer ? Bare(pointer->getBaseType()) : nullptr;
    if (llvm::isa_and_nonnull<llvm::DICompositeType>(pointee)) return NamesIn(pointee);
  }
  return {};
}

SourceNames::SourceNames(const llvm::Module& module, const Library& library) {
  std::vector<std::pair<const llvm::GlobalObject*, Name>> wanted;
  for (const llvm::Function& function : module) {
    wanted.emplace_back(&function, NameOf(function, library));
  }
  for (const llvm::GlobalVariable& global : module.globals()) {
    wanted.emplace_back(&global, NameOf(global));
  }
  std::map<std::string, int> wanted_by;
  for (const auto& [global, name] : wanted) ++wanted_by[name.plain];

  std::map<std::string, int> given;
  for (const auto& [global, name] : wanted) {
    std::string chosen = name.plain;
    if (wanted_by[chosen] > 1 && global->hasLocalLinkage() && !name.file.empty()) {
      chosen = absl::StrCat(name.file, ":", chosen);
    }
    const int rank = ++given[chosen];
    if (rank > 1 && name.must_differ) absl::StrAppend(&chosen, "#", rank);
    names_[global] = chosen;
  }
}

std::string SourceNames::Of(llvm::AllocaInst& local) const {
  const llvm::Function& within = *local.getFunction();
  if (const llvm::DILocalVariable* source = Declaration(local)) return Of(*source, within);
  return Of(within) + "::" + (local.hasName() ? local.getName().str() : "<temporary>");
}

std::string SourceNames::Of(const llvm::DILocalVariable& variable,
                            const llvm::Function& within) const {
  const llvm::DISubprogram* owner = variable.getScope()->getSubprogram();
  const bool inlined = owner != within.getSubprogram();
  return (inlined ? owner->getName().str() : Of(within)) + "::" + variable.getName().str();
}

}  // namespace cflog::analyses
