#include "analyses/model/library.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace cflog::analyses {
namespace {

using Kind = Term::Kind;

struct Word {
  const char* spelling;
  Kind kind;
  size_t fewest_operands;
  size_t most_operands;
  size_t first_size;  // Operands from this one on are numbers of arguments that give a size.
};

constexpr size_t kMany = 16;
constexpr std::array<Word, 13> kWords = {{
    {"rest", Kind::kRest, 0, 0, kMany},
    {"each", Kind::kEach, 0, 0, kMany},
    {"result", Kind::kResult, 0, 0, kMany},
    {"nothing", Kind::kNothing, 0, 0, kMany},
    {"new", Kind::kNew, 0, 2, 0},
    {"shared", Kind::kShared, 0, 0, kMany},
    {"inside", Kind::kInside, 1, 1, kMany},
    {"element", Kind::kElement, 2, 2, 1},
    {"call", Kind::kCall, 1, kMany, kMany},
    {"at", Kind::kAt, 1, 1, kMany},
    {"text", Kind::kText, 1, 1, kMany},
    {"bytes", Kind::kBytes, 1, 3, 1},
    {"whole", Kind::kWhole, 1, 1, kMany},
}};

// Reads the effects on one line. The first error ends the reading.
class EffectParser {
 public:
  explicit EffectParser(absl::string_view text) : rest_(text) {}

  absl::StatusOr<Model> Parse() {
    Model model;
    while (!AtEnd()) {
      model.push_back(ParseEffect());
      if (!AtEnd()) Expect(";");
    }
    if (!error_.empty()) return absl::InvalidArgumentError(error_);
    return model;
  }

 private:
  Effect ParseEffect() {
    Term first = ParseTerm();
    const bool copies_addresses = Take("=");
    if (!copies_addresses && !Take("<-")) return {std::nullopt, std::move(first)};
    if (!first.is_memory() && first.kind != Kind::kResult) {
      Fail("only memory and 'result' can be assigned to");
    }
    return {std::move(first), ParseTerm(), copies_addresses};
  }

  Term ParseTerm(size_t depth = 0) {
    if (depth > kMany) Fail("terms are nested too deeply");
    Term term;
    const std::string name = TakeName();
    if (absl::SimpleAtoi(name, &term.number) && term.number > 0) {
      term.kind = Kind::kArgument;
      return term;
    }
    const auto* word = std::find_if(kWords.begin(), kWords.end(),
                                    [&](const Word& known) { return name == known.spelling; });
    if (word == kWords.end()) {
      Fail(absl::StrCat("expected a value or memory, not '", name, rest_, "'"));
      return term;
    }
    term.kind = word->kind;
    if (term.kind == Kind::kShared) {
      Expect("(");
      term.name = TakeName();
      Expect(")");
    } else if (Take("(")) {
      do {
        term.operands.push_back(ParseTerm(depth + 1));
        if (term.operands.size() > word->first_size && term.operands.back().number == 0) {
          Fail(absl::StrCat("a size in '", name, "' must be the number of an argument"));
        }
      } while (Take(","));
      Expect(")");
    }
    if (term.operands.size() < word->fewest_operands ||
        term.operands.size() > word->most_operands) {
      Fail(absl::StrCat("'", name, "' cannot take ", term.operands.size(), " operands"));
    }
    return term;
  }

  bool AtEnd() {
    rest_ = absl::StripLeadingAsciiWhitespace(rest_);
    return rest_.empty();
  }
  bool Take(absl::string_view token) { return !AtEnd() && absl::ConsumePrefix(&rest_, token); }
  void Expect(absl::string_view token) {
    if (!Take(token)) Fail(absl::StrCat("expected '", token, "' before '", rest_, "'"));
  }
  std::string TakeName() {
    std::string name;
    for (AtEnd(); !rest_.empty() && absl::ascii_isalnum(rest_[0]); rest_.remove_prefix(1)) {
      name += rest_[0];
    }
    return name;
  }
  void Fail(std::string message) {
    if (error_.empty()) error_ = std::move(message);
    rest_ = {};
  }

  absl::string_view rest_;
  std::string error_;
};

}  // namespace

absl::Status Library::Read(const std::string& text, const std::string& file) {
  std::map<std::string, Model> models;
  int number = 0;
  for (absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line.substr(0, line.find('#')));
    if (line.empty()) continue;
    const size_t colon = line.find(':');
    absl::StatusOr<Model> model = absl::InvalidArgumentError("expected 'NAME...: EFFECTS'");
    if (colon != absl::string_view::npos) model = EffectParser(line.substr(colon + 1)).Parse();
    if (!model.ok()) {
      return absl::InvalidArgumentError(
          absl::StrCat(file, ":", number, ": ", model.status().message()));
    }
    for (absl::string_view name :
         absl::StrSplit(line.substr(0, colon), absl::ByAnyChar(" \t"), absl::SkipEmpty())) {
      Model& known = models[std::string(name)];
      known.insert(known.end(), model->begin(), model->end());
    }
  }
  for (auto& [name, model] : models) models_[name] = std::move(model);
  return absl::OkStatus();
}

const Model* Library::Find(const std::string& name) const {
  auto found = models_.find(name);
  return found == models_.end() ? nullptr : &found->second;
}

std::string Library::SourceName(const std::string& symbol) const {
  absl::string_view name = symbol;
  for (const char* prefix : {"__isoc99_", "__isoc23_", "__xpg_", "__sysv_"}) {
    absl::ConsumePrefix(&name, prefix);
  }
  absl::ConsumeSuffix(&name, "64");
  return Find(std::string(name)) ? std::string(name) : symbol;
}

std::optional<std::vector<int>> AllocatorSizes(const Model& model) {
  if (model.size() != 1) return std::nullopt;
  const auto& [target, source, copies_addresses] = model[0];
  if (!target || target->kind != Kind::kResult || source.kind != Kind::kNew ||
      source.operands.empty()) {
    return std::nullopt;
  }
  std::vector<int> sizes;
  sizes.reserve(source.operands.size());
  for (const Term& size : source.operands) sizes.push_back(size.number);
  return sizes;
}

}  // namespace cflog::analyses
