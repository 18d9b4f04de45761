#include "analyses/model/taint_list.h"

#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace cflog::analyses {
namespace {

// Empty if nothing is wrong.
std::string Problem(const std::vector<std::string>& fields) {
  if (fields.size() != 3) return "expected ROLE, FUNCTION and POSITION, with tabs between them";
  const std::string& role = fields[0];
  const std::string& position = fields[2];
  if (role != "source" && role != "sink") return "expected 'source' or 'sink', not '" + role + "'";
  if (position == "return") return role == "sink" ? "a sink's position cannot be 'return'" : "";
  const absl::string_view digits = absl::StripSuffix(position, "...");
  int number = 0;
  if (absl::SimpleAtoi(digits, &number) && number > 0 && digits == absl::StrCat(number)) return "";
  return "expected 'return' or an argument from 1, such as '1' or '2...', not '" + position + "'";
}

}  // namespace

absl::Status AddTaintList(const std::string& text, const std::string& file, Facts& facts) {
  facts.Declare("taint");
  int number = 0;
  for (absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line);
    if (line.empty()) continue;
    std::vector<std::string> fields = absl::StrSplit(line, '\t', absl::SkipEmpty());
    for (std::string& field : fields) absl::StripAsciiWhitespace(&field);
    if (const std::string problem = Problem(fields); !problem.empty()) {
      return absl::InvalidArgumentError(absl::StrCat(file, ":", number, ": ", Printable(problem)));
    }
    facts.Add("taint", fields[0], fields[1], fields[2]);
  }
  return absl::OkStatus();
}

}  // namespace cflog::analyses
