// Turns Ctrl-C and other requests to stop into a flag that the engine polls.
#pragma once

#include <atomic>
#include <chrono>
#include <optional>

namespace cflog::cli {

// Also makes a closed pipe and an oversized file into failed writes, which can be reported.
void InstallSignalHandlers();

std::atomic<bool>& InterruptFlag();

// Ends the process shortly after `deadline` or an interrupt, in case it is blocked where nothing
// polls: on a read, or inside a user's functor.
void StartWatchdog(std::optional<std::chrono::steady_clock::time_point> deadline);

// From here on Ctrl-C only sets the flag, so that an interactive session survives it.
void StopWatchdog();

}  // namespace cflog::cli
