// Everything that the command says on standard error: errors, warnings and the progress line.
#pragma once

#include <cflog/cflog.h>

#include <chrono>
#include <string>
#include <string_view>

namespace cflog::cli {

class Console {
 public:
  void Error(const absl::Status& status);
  void Warning(std::string_view message);
  void Print(std::string_view text);

  // The line appears only on a terminal, and only once the work has taken two seconds.
  void StartProgress();
  void ShowProgress(const Progress& progress);
  void ClearProgress();

 private:
  void Report(std::string_view severity, std::string_view message);

  std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  bool progress_shown_ = false;
};

// Fails if anything written to standard output was lost.
absl::Status FlushStandardOutput();

}  // namespace cflog::cli
