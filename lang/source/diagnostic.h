// Errors and warnings about a program, as data and as text.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "lang/core/program.h"

namespace cflog::lang {

struct Diagnostic {
  enum class Severity : uint8_t { kError, kWarning };

  Severity severity = Severity::kError;
  core::Location location;  // Line 0 means the whole file. Columns count characters from 1.
  std::string message;
  std::string excerpt;  // The source line and a line with a caret under it; may be empty.
  std::vector<std::string> notes;
  std::string name;  // Of a warning, by which it can be turned off.
};

// "FILE:LINE:COLUMN: error: MESSAGE", the excerpt and the notes, with no final newline.
std::string Render(const Diagnostic& diagnostic);
// The errors among `diagnostics`, one after another, with no final newline.
std::string RenderErrors(std::span<const Diagnostic> diagnostics);

}  // namespace cflog::lang
