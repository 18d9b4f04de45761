// The user's list of taint sources and sinks.
#pragma once

#include <string>

#include "analyses/model/facts.h"

namespace cflog::analyses {

// Adds the lines of `text` to the relation `taint`. A line that the rules could never match is an
// error, since it would hide findings. `file` names the text in messages.
absl::Status AddTaintList(const std::string& text, const std::string& file, Facts& facts);

}  // namespace cflog::analyses
