// The preprocessor, the parser, the checks and the desugaring passes.
#include "lang/compile.h"
#include "lang/core/algebra.h"
#include "tests/fuzz/targets.h"

namespace cflog::fuzz {

absl::Status FuzzProgram(std::string_view input) {
  static const std::filesystem::path library = WriteScratchFile(
      "library.dl", "#define TWICE(x) x, x\n.decl library(x: number, y: number)\n");
  const std::filesystem::path file = WriteScratchFile("program.dl", input);
  lang::Options options;
  options.legacy = input.starts_with("//legacy");
  options.may_include = [&](const std::filesystem::path& path) {
    return path == file || path == library;
  };

  const lang::Result<lang::Compiled> compiled = lang::CompileFile(file, options);
  if (compiled.value.has_value() != lang::RenderErrors(compiled.diagnostics).empty()) {
    return absl::InternalError("a program must give either a result or an error");
  }
  if (!compiled.value) return absl::OkStatus();

  // Saved databases depend on this.
  const lang::Result<lang::Compiled> again = lang::CompileBundle(compiled.value->bundle);
  if (!again.value) {
    return absl::InternalError("its bundle fails: " + lang::RenderErrors(again.diagnostics));
  }
  if (core::ToAlgebra(again.value->program) != core::ToAlgebra(compiled.value->program)) {
    return absl::InternalError("its bundle compiles to another program");
  }
  return absl::OkStatus();
}

}  // namespace cflog::fuzz
