// Reads lines from a terminal, with editing, history and completion.
#pragma once

#include <histedit.h>

#include <optional>
#include <string>
#include <vector>

namespace cflog::cli {

class LineEditor {
 public:
  // Tab completes any of `words`. History persists in ~/.cflog_history.
  explicit LineEditor(std::vector<std::string> words);
  LineEditor(const LineEditor&) = delete;
  LineEditor& operator=(const LineEditor&) = delete;
  ~LineEditor();

  // Absent at the end of input. Ctrl-C gives an empty line.
  std::optional<std::string> ReadLine();

 private:
  static unsigned char OnTab(EditLine* editor, int key);
  unsigned char Complete();

  std::vector<std::string> words_;
  std::string history_file_;
  EditLine* editor_;
  History* history_;
};

}  // namespace cflog::cli
