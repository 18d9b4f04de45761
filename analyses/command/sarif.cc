#include <nlohmann/json.hpp>
#include <ostream>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "analyses/command/findings.h"

namespace cflog::analyses {
namespace {

using Json = nlohmann::json;

std::string Uri(const std::string& file) {
  std::string uri = absl::StartsWith(file, "/") ? "file://" : "";
  for (char c : file) {
    if (absl::ascii_isalnum(c) || absl::StrContains("/-._~", c)) {
      uri += c;
    } else {
      absl::StrAppendFormat(&uri, "%%%02X", static_cast<unsigned char>(c));
    }
  }
  return uri;
}

// In a message, brackets would make a link, and braces a placeholder.
Json Message(const std::string& text) {
  return {
      {"text", absl::StrReplaceAll(
                   text, {{"\\", "\\\\"}, {"[", "\\["}, {"]", "\\]"}, {"{", "{{"}, {"}", "}}"}})}};
}

Json Place(const Finding::Event& event) {
  Json place;
  Json& physical = place["physicalLocation"];
  physical["artifactLocation"]["uri"] = Uri(event.position.file);
  if (event.position.line > 0) physical["region"]["startLine"] = event.position.line;
  if (event.position.column > 0) physical["region"]["startColumn"] = event.position.column;
  place["logicalLocations"][0] = {{"name", event.function}, {"kind", "function"}};
  return place;
}

Json Result(const Finding& finding) {
  Json result = {{"ruleId", "taint"}, {"level", "warning"}};
  result["message"] = Message(finding.sink.message);
  result["locations"][0] = Place(finding.sink);
  Json& flow = result["codeFlows"][0]["threadFlows"][0]["locations"];
  auto add = [&](const Finding::Event& event) {
    Json& place = flow[flow.size()]["location"] = Place(event);
    place["message"] = Message(event.message);
  };
  for (const Finding::Event& event : finding.path) add(event);
  add(finding.sink);
  return result;
}

}  // namespace

void PrintSarif(const std::vector<Finding>& findings, std::ostream& out) {
  Json log = {{"$schema", "https://json.schemastore.org/sarif-2.1.0.json"}, {"version", "2.1.0"}};
  Json& run = log["runs"][0];
  Json& tool = run["tool"]["driver"] = {{"name", "cflog-llvm"}, {"version", Version()}};
  tool["rules"][0] = {{"id", "taint"},
                      {"shortDescription", Message("Data from a source reaches a sink.")}};
  run["results"] = Json::array();
  for (const Finding& finding : findings) run["results"].push_back(Result(finding));
  out << log.dump(2, ' ', /*ensure_ascii=*/false, Json::error_handler_t::replace) << "\n";
}

}  // namespace cflog::analyses
