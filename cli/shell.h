// The prompt behind --shell.
#pragma once

#include <cflog/cflog.h>

#include "cli/console.h"
#include "cli/flags.h"

namespace cflog::cli {

// Runs the commands on standard input. Unless that is a terminal, fails if any of them does.
absl::Status RunShell(Database& database, const Flags& flags, Console& console);

}  // namespace cflog::cli
