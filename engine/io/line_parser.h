// Turns any line of a delimited file into a row, or explains what is wrong with it and how to fix
// it.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "engine/io/context.h"
#include "engine/io/field_splitter.h"
#include "engine/io/transfer.h"

namespace cflog::engine {

// Of one line, or of the lines that quotes join into one row.
inline constexpr size_t kMaxLineBytes = size_t{64} << 20;

class LineParser {
 public:
  LineParser(const IoContext& context, const Transfer& transfer, RowSink sink);

  // `line` has no line feed, and `number` counts from 1.
  absl::Status Parse(std::string_view line, size_t number);
  absl::Status Finish() const;

  // True until the header and the first row have been seen.
  bool at_start() const { return at_start_; }
  bool warned_of_extra_fields() const { return warned_of_extra_fields_; }

 private:
  using Field = FieldSplitter::Field;

  absl::Status LineTooLong(size_t number) const;
  absl::Status ParseFields(std::string_view line);
  absl::Status TooFewFields(std::string_view line) const;
  absl::Status BadValue(size_t column, const absl::Status& cause, std::string_view line) const;
  void WarnOfDoubts(std::string_view line);

  std::string AdviceOnDelimiter(std::string_view line) const;
  std::string_view AdviceOnQuotes() const;
  bool FieldsNameColumns() const;
  std::string Message(std::string_view severity, const Field& field, std::string_view text) const;

  const IoContext& context_;
  const Transfer& transfer_;
  RowSink sink_;
  FieldSplitter splitter_;
  std::vector<core::Word> row_;
  size_t row_bytes_ = 0;
  bool only_symbols_ = true;
  bool header_due_;
  bool at_start_ = true;
  bool warned_of_extra_fields_ = false;
  bool warned_of_blank_line_ = false;
};

}  // namespace cflog::engine
