#pragma once

#include <algorithm>
#include <cstddef>
#include <future>
#include <vector>

#include "absl/functional/function_ref.h"
#include "engine/io/context.h"

namespace cflog::engine {

// Each thread holds buffers, and the serial steps bound the gain long before this many.
inline size_t IoThreads(const IoContext& context) { return std::clamp(context.threads, 1, 16); }

// Runs task(0) to task(count - 1) at once, or in turn if no thread can be had. Passes on what they
// throw, after all have ended.
inline void RunInParallel(size_t count, absl::FunctionRef<void(size_t)> task) {
  std::vector<std::future<void>> others;
  for (size_t index = 1; index < count; ++index) {
    others.push_back(std::async(std::launch::async | std::launch::deferred, task, index));
  }
  if (count > 0) task(0);
  for (std::future<void>& other : others) other.get();
}

}  // namespace cflog::engine
