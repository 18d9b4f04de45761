// LLVM IR in, facts out. Only this folder knows LLVM.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analyses/model/facts.h"
#include "analyses/model/library.h"

namespace cflog::analyses {

// Hears once of each thing in the program that the facts do not capture.
using Warn = std::function<void(const Position& where, const std::string& message)>;

// Links files of IR or bitcode into one program, and translates it.
absl::StatusOr<Facts> Extract(const std::vector<std::string>& files, const Library& library,
                              const Warn& warn);

// LLVM gives up on some damaged files without returning. This makes it print an error after
// `prefix` and exit with status 1, where it would abort.
void ExitOnFatalLlvmError(const char* prefix);

}  // namespace cflog::analyses
