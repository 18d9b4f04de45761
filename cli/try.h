// Passes a failure on to the caller.
#pragma once

#define CLI_TRY(expression)                                                          \
  do {                                                                               \
    if (absl::Status cli_status = (expression); !cli_status.ok()) return cli_status; \
  } while (false)
