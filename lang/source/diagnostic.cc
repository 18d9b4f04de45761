#include "lang/source/diagnostic.h"

#include "absl/strings/str_cat.h"

namespace cflog::lang {

std::string Render(const Diagnostic& diagnostic) {
  const core::Location& location = diagnostic.location;
  std::string text = location.file;
  if (location.line != 0) absl::StrAppend(&text, ":", location.line, ":", location.column);
  const bool error = diagnostic.severity == Diagnostic::Severity::kError;
  absl::StrAppend(&text, error ? ": error: " : ": warning: ", diagnostic.message);
  if (!diagnostic.excerpt.empty()) absl::StrAppend(&text, "\n", diagnostic.excerpt);
  for (const std::string& note : diagnostic.notes) absl::StrAppend(&text, "\n  note: ", note);
  return text;
}

std::string RenderErrors(std::span<const Diagnostic> diagnostics) {
  std::string text;
  for (const Diagnostic& diagnostic : diagnostics) {
    if (diagnostic.severity != Diagnostic::Severity::kError) continue;
    absl::StrAppend(&text, text.empty() ? "" : "\n", Render(diagnostic));
  }
  return text;
}

}  // namespace cflog::lang
