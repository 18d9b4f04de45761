// libFuzzer's way into the target that CFLOG_FUZZ_TARGET names.
#include <cstdint>
#include <cstdlib>
#include <iostream>

#include "tests/fuzz/targets.h"

#ifndef CFLOG_FUZZ_TARGET
#define CFLOG_FUZZ_TARGET FuzzProgram
#endif

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const absl::Status status =
      cflog::fuzz::CFLOG_FUZZ_TARGET({reinterpret_cast<const char*>(data), size});
  if (!status.ok()) {
    std::cerr << status << '\n';
    std::abort();
  }
  return 0;
}
