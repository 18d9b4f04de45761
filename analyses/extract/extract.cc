// Reads and links the input, and tidies it for translation.

#include "analyses/extract/extract.h"

#include <llvm/IR/DiagnosticInfo.h>
#include <llvm/IR/DiagnosticPrinter.h>
#include <llvm/IR/Dominators.h>
#include <llvm/IR/Instructions.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Verifier.h>
#include <llvm/IRReader/IRReader.h>
#include <llvm/Linker/Linker.h>
#include <llvm/Support/SourceMgr.h>
#include <llvm/Transforms/Utils/PromoteMemToReg.h>

#include <cstdlib>
#include <iostream>
#include <memory>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "analyses/extract/translate.h"

namespace cflog::analyses {
namespace {

using ModulePointer = std::unique_ptr<llvm::Module>;

absl::StatusOr<ModulePointer> Read(const std::string& file, llvm::LLVMContext& context) {
  if (absl::EndsWith(file, ".c")) {
    return absl::InvalidArgumentError(
        absl::StrCat(file, " is C source; compile it first: clang -g -c -emit-llvm ", file));
  }
  llvm::SMDiagnostic failure;
  ModulePointer module = llvm::parseIRFile(file, failure, context);
  if (module == nullptr) {
    const Position where{file, static_cast<unsigned>(std::max(failure.getLineNo(), 0)),
                         static_cast<unsigned>(failure.getColumnNo() + 1)};
    return absl::InvalidArgumentError(
        absl::StrCat(where.ToString(), ": cannot read it as IR or bitcode of LLVM ",
                     LLVM_VERSION_MAJOR, ": ", failure.getMessage().str()));
  }
  std::string problems;
  llvm::raw_string_ostream out(problems);
  if (llvm::verifyModule(*module, &out)) {
    return absl::InvalidArgumentError(
        absl::StrCat(file, ": invalid IR: ", absl::StripAsciiWhitespace(out.str())));
  }
  return module;
}

// Holds a program, and keeps LLVM from printing or exiting while it is put together.
class Linker {
 public:
  explicit Linker([[maybe_unused]] bool opaque_pointers) {
#if LLVM_VERSION_MAJOR < 15
    if (opaque_pointers) context_.enableOpaquePointers();
#elif LLVM_VERSION_MAJOR < 17
    context_.setOpaquePointers(opaque_pointers);
#endif
    context_.setDiagnosticHandler(std::make_unique<Handler>(*this));
  }

  absl::Status Link(const std::vector<std::string>& files) {
    for (const std::string& file : files) {
      absl::StatusOr<ModulePointer> module = Read(file, context_);
      if (!module.ok()) return module.status();
      if ((*module)->debug_compile_units().empty()) {
        warnings_.emplace_back(file, "no debug information, so no source names or lines; use -g");
      }
      file_ = file;
      if (program_ == nullptr) {
        program_ = *std::move(module);
      } else if (llvm::Linker::linkModules(*program_, *std::move(module))) {
        return absl::InvalidArgumentError(absl::StrCat("cannot link ", file, ": ", error_));
      }
    }
    return absl::OkStatus();
  }

  llvm::Module& program() { return *program_; }
  const std::vector<std::pair<std::string, std::string>>& warnings() const { return warnings_; }

 private:
  struct Handler : llvm::DiagnosticHandler {
    explicit Handler(Linker& owner) : linker(owner) {}

    bool handleDiagnostics(const llvm::DiagnosticInfo& diagnostic) override {
      std::string text;
      llvm::raw_string_ostream out(text);
      llvm::DiagnosticPrinterRawOStream printer(out);
      diagnostic.print(printer);
      absl::StripAsciiWhitespace(&text);
      if (diagnostic.getSeverity() == llvm::DS_Error) {
        linker.error_ = text;
      } else {
        linker.warnings_.emplace_back(linker.file_, text);
      }
      return true;
    }

    Linker& linker;
  };

  llvm::LLVMContext context_;
  ModulePointer program_;
  std::string file_;
  std::string error_;
  std::vector<std::pair<std::string, std::string>> warnings_;  // File and message.
};

// Unoptimised code keeps every local in memory, which has no contexts and no order of statements.
// In registers, they have both.
void PromoteLocals(llvm::Function& function) {
  llvm::DominatorTree dominators(function);
  std::vector<llvm::AllocaInst*> locals;
  for (llvm::Instruction& instruction : function.getEntryBlock()) {
    auto* local = llvm::dyn_cast<llvm::AllocaInst>(&instruction);
    if (local && llvm::isAllocaPromotable(local)) locals.push_back(local);
  }
  llvm::PromoteMemToReg(locals, dominators);
}

}  // namespace

absl::StatusOr<Facts> Extract(const std::vector<std::string>& files, const Library& library,
                              const Warn& warn) {
  if (files.empty()) return absl::InvalidArgumentError("no input files");
  // The kind of pointer is chosen before reading, and the opaque kind can read the other.
  auto linker = std::make_unique<Linker>(/*opaque_pointers=*/false);
  if (!linker->Link(files).ok()) {
    linker = std::make_unique<Linker>(/*opaque_pointers=*/true);
    if (absl::Status status = linker->Link(files); !status.ok()) return status;
  }
  for (const auto& [file, message] : linker->warnings()) warn({file}, message);

  for (llvm::Function& function : linker->program()) {
    // An inline copy from the C library's headers says less than the model does.
    if (function.hasAvailableExternallyLinkage() && library.Find(function.getName().str())) {
      function.deleteBody();
    }
    if (!function.isDeclaration()) PromoteLocals(function);
  }
  return Translate(linker->program(), library, warn);
}

void ExitOnFatalLlvmError(const char* prefix) {
  llvm::install_fatal_error_handler(
      [](void* start, const char* reason, bool /*crash_report*/) {
        std::cerr << static_cast<const char*>(start) << "LLVM gave up on the input: " << reason
                  << "\n";
        std::_Exit(1);
      },
      const_cast<char*>(prefix));
}

}  // namespace cflog::analyses
