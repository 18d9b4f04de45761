#include <algorithm>
#include <vector>

#include "engine/values/compound.h"
#include "engine/values/number_text.h"
#include "engine/values/strings.h"
#include "engine/values/value_text.h"

namespace cflog::engine {
namespace {

absl::StatusOr<core::Word> ParseNumber(const core::Program& program, ValueStore& values,
                                       const core::Type& type, std::string_view text) {
  text = Trim(text);
  const ScannedNumber number = ScanNumber(type, program.word_bits, values, text);
  const auto fault = number.length == text.size() ? number.fault : ScannedNumber::Fault::kNoDigits;
  if (fault == ScannedNumber::Fault::kNone) return number.word;
  return absl::InvalidArgumentError(ExplainBadNumber(type, program.word_bits, text, fault));
}

// Reads `[1, [a, nil]]` and `$Branch(1, "a")`, keeping the unfinished values on a stack.
class CompoundParser {
 public:
  CompoundParser(const core::Program& program, ValueStore& values, std::string_view text)
      : program_(program), values_(values), rest_(text) {}

  absl::StatusOr<core::Word> Parse(core::TypeId type) {
    absl::Status status = Begin(program_.types[type]);
    while (status.ok() && !levels_.empty()) status = Continue();
    if (!status.ok()) return status;
    SkipSpaces();
    if (!rest_.empty()) return Expected("the end of the value");
    return words_.back();
  }

 private:
  struct Level {
    std::span<const core::Field> fields;
    size_t first_word = 0;
    char closer = 0;
    size_t begun = 0;
  };

  // Reads a value, or just the opening of one that has fields.
  absl::Status Begin(const core::Type& type) {
    SkipSpaces();
    if (type.kind == core::Kind::kSymbol) return ReadSymbol();
    if (!IsCompound(type.kind)) {
      const absl::StatusOr<core::Word> number = ParseNumber(program_, values_, type, TakeBare());
      if (number.ok()) words_.push_back(*number);
      return number.status();
    }
    if (type.kind == core::Kind::kAdt) return BeginBranch(type);
    if (rest_.starts_with("nil")) {
      Take(3);
      words_.push_back(kNil);
    } else if (Consume('[')) {
      levels_.push_back({type.fields, words_.size(), ']'});
    } else {
      return Expected(Cat("'[' or nil for a ", type.name));
    }
    return absl::OkStatus();
  }

  absl::Status BeginBranch(const core::Type& type) {
    if (!Consume('$')) return Expected(Cat("'$' and a branch of ", type.name));
    SkipSpaces();
    const std::string_view name = Take(rest_.find_first_of("()[], \t\r\n"));
    const auto branch = std::find_if(type.branches.begin(), type.branches.end(),
                                     [&](const core::Branch& each) { return each.name == name; });
    if (branch == type.branches.end()) {
      return Invalid(type.name, " has no branch ", Excerpt(name));
    }
    const auto index = static_cast<core::Word>(branch - type.branches.begin());
    if (Consume('(')) {
      levels_.push_back({branch->fields, words_.size(), ')'});
      words_.push_back(index);
    } else if (branch->fields.empty()) {
      words_.push_back(values_.InternRecord({&index, 1}));
    } else {
      return Expected(Cat("'(' and the fields of $", name));
    }
    return absl::OkStatus();
  }

  // Begins the next field of the innermost value, or closes it.
  absl::Status Continue() {
    Level& level = levels_.back();
    if (level.begun < level.fields.size()) {
      const core::Field& field = level.fields[level.begun];
      if (level.begun++ > 0 && !Consume(',')) {
        return Expected(Cat("',' and the field ", field.name));
      }
      return Begin(program_.types[field.type]);
    }
    if (!Consume(level.closer)) return Expected(std::string{'\'', level.closer, '\''});
    const core::Word word = values_.InternRecord(std::span(words_).subspan(level.first_word));
    words_.resize(level.first_word);
    words_.push_back(word);
    levels_.pop_back();
    return absl::OkStatus();
  }

  absl::Status ReadSymbol() {
    if (!Consume('"')) {
      words_.push_back(values_.InternSymbol(TakeBare()));
      return absl::OkStatus();
    }
    std::string text;
    while (!rest_.empty() && rest_.front() != '"') {
      if (rest_.front() == '\\') rest_.remove_prefix(1);
      text += Take(1);
    }
    if (!Consume('"')) return Expected("a closing quote");
    words_.push_back(values_.InternSymbol(text));
    return absl::OkStatus();
  }

  std::string_view TakeBare() {
    return Take(rest_.find_first_of(levels_.back().closer == ']' ? ",]" : ",)"));
  }
  std::string_view Take(size_t length) {
    const std::string_view taken = rest_.substr(0, length);
    rest_.remove_prefix(taken.size());
    return taken;
  }
  void SkipSpaces() { rest_ = TrimStart(rest_); }
  bool Consume(char c) {
    SkipSpaces();
    return rest_.starts_with(c) && !Take(1).empty();
  }
  absl::Status Expected(std::string_view wanted) const {
    return Invalid("expected ", wanted, " but found ",
                   rest_.empty() ? "nothing more" : Excerpt(rest_));
  }

  const core::Program& program_;
  ValueStore& values_;
  std::string_view rest_;
  std::vector<Level> levels_;
  std::vector<core::Word> words_;  // The finished fields of all the levels.
};

}  // namespace

absl::StatusOr<core::Word> ParseValue(const core::Program& program, ValueStore& values,
                                      core::TypeId type, std::string_view text) {
  const core::Kind kind = program.types[type].kind;
  if (kind == core::Kind::kSymbol) return values.InternSymbol(text);
  if (IsCompound(kind)) return CompoundParser(program, values, text).Parse(type);
  return ParseNumber(program, values, program.types[type], text);
}

}  // namespace cflog::engine
