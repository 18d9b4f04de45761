// Passes a failure on to the caller.
#pragma once

#define ANALYSES_TRY(expression)                                            \
  do {                                                                      \
    if (absl::Status failure = (expression); !failure.ok()) return failure; \
  } while (false)
