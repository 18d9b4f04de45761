// A hint that memory is about to be read.
#pragma once

namespace cflobdd::kernel {

inline void PrefetchLine(const void* address) {
  __builtin_prefetch(address);
  // Otherwise the compiler finds that a function of hints has no effect, and drops its calls.
  asm volatile("");
}

}  // namespace cflobdd::kernel
