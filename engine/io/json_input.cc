// Reads what json_output.cc writes, as a stream of events, so neither the size of the file nor the
// depth of a value matters.
#include <algorithm>
#include <istream>
#include <nlohmann/json.hpp>
#include <streambuf>
#include <vector>

#include "engine/io/formats.h"
#include "engine/values/compound.h"
#include "engine/values/number_text.h"
#include "engine/values/strings.h"
#include "engine/values/value_text.h"

namespace cflog::engine {
namespace {

using Json = nlohmann::json;

// Feeds the parser, and knows how far it has read.
class JsonText final : public std::streambuf {
 public:
  JsonText(const IoContext& context, const Transfer& transfer, ByteSource& source)
      : context_(context), transfer_(transfer), source_(source) {}

  const absl::Status& status() const { return status_; }

  std::string Place() {
    CountLines();
    return Cat(transfer_.Label(), ":", line_, ":", std::max<size_t>(column_, 1));
  }

 private:
  int_type underflow() override {
    CountLines();
    if (status_.ok()) status_ = Poll(context_);
    if (!status_.ok()) return traits_type::eof();
    const absl::StatusOr<size_t> count = source_.Read(buffer_);
    status_ = Unreadable(transfer_, count.status());
    setg(buffer_.data(), buffer_.data(), buffer_.data() + count.value_or(0));
    return gptr() == egptr() ? traits_type::eof() : traits_type::to_int_type(*gptr());
  }

  void CountLines() {
    for (const char c : std::string_view(eback(), gptr())) {
      line_ += c == '\n';
      column_ = c == '\n' ? 0 : column_ + 1;
    }
    setg(gptr(), gptr(), egptr());
  }

  const IoContext& context_;
  const Transfer& transfer_;
  ByteSource& source_;
  std::string buffer_ = std::string(size_t{64} << 10, '\0');
  absl::Status status_;
  size_t line_ = 1;
  size_t column_ = 0;
};

class JsonRows final : public Json::json_sax_t {
 public:
  JsonRows(const IoContext& context, const Transfer& transfer, RowSink sink)
      : context_(context), transfer_(transfer), sink_(sink) {}

  const std::string& failure() const { return failure_; }

  bool start_array(size_t /*size*/) override { return !std::exchange(begun_, true) || Open(false); }
  bool start_object(size_t /*size*/) override { return Open(true); }
  bool end_array() override { return levels_.empty() || Close(); }
  bool end_object() override { return Close(); }
  bool number_integer(int64_t value) override { return Scalar(Cat(value), false); }
  bool number_unsigned(uint64_t value) override { return Scalar(Cat(value), false); }
  bool number_float(double /*value*/, const std::string& text) override {
    std::string plain = text;  // The parser has put in the decimal point of the locale.
    std::replace(plain.begin(), plain.end(), ',', '.');
    return Scalar(plain, false);
  }
  bool boolean(bool value) override { return Scalar(value ? "true" : "false", false); }
  bool binary(Json::binary_t& /*value*/) override { return Fail("binary data is not JSON"); }

  bool string(std::string& text) override {
    if (levels_.empty() || levels_.back().unnamed_branch_of == nullptr) return Scalar(text, true);
    Level& level = levels_.back();
    const core::Type& type = *std::exchange(level.unnamed_branch_of, nullptr);
    for (size_t index = 0; index < type.branches.size(); ++index) {
      if (type.branches[index].name != text) continue;
      words_.push_back(index);
      Expect(type.branches[index].fields);
      return true;
    }
    return Fail(type.name, " has no branch ", Excerpt(text));
  }

  bool null() override {
    if (begun_ && levels_.empty() && transfer_.columns.empty()) return Open(false) && Close();
    const core::Type* type = NextType();
    return type != nullptr && (type->kind == core::Kind::kRecord ? Store(kNil) : Mismatch("null"));
  }

  bool key(std::string& name) override {
    Level& level = levels_.back();
    const auto field = std::find_if(level.fields.begin(), level.fields.end(),
                                    [&](const core::Field& each) { return each.name == name; });
    if (field == level.fields.end()) return Fail("there is no field ", Excerpt(name), " here");
    level.next = field - level.fields.begin();
    return !given_[level.first_field + level.next] || Fail("the field ", name, " is given twice");
  }

  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const Json::exception& error) override {
    const std::string_view text = error.what();
    const size_t start = text.find(" - ");
    return Fail("this is not JSON: ",
                text.substr(start == std::string_view::npos ? 0 : start + 3, 200));
  }

 private:
  // A row, record or branch whose fields are being read.
  struct Level {
    size_t first_word = 0;
    size_t first_field = 0;  // A branch's index comes before its fields.
    std::span<const core::Field> fields = {};
    size_t next = 0;
    const core::Type* unnamed_branch_of = nullptr;
  };

  bool Open(bool is_object) {
    if (begun_ && levels_.empty()) {
      levels_.emplace_back();
      Expect(transfer_.columns);
      return true;
    }
    const core::Type* type = NextType();
    if (type == nullptr) return false;
    if (type->kind == core::Kind::kRecord) {
      levels_.push_back({words_.size()});
      Expect(type->fields);
    } else if (type->kind == core::Kind::kAdt && !is_object) {
      levels_.push_back({.first_word = words_.size(), .unnamed_branch_of = type});
    } else {
      return Mismatch(is_object ? "an object" : "an array");
    }
    return true;
  }

  void Expect(std::span<const core::Field> fields) {
    levels_.back().fields = fields;
    levels_.back().first_field = words_.size();
    words_.resize(words_.size() + fields.size());
    given_.resize(words_.size());
  }

  bool Close() {
    const Level level = levels_.back();
    if (level.unnamed_branch_of != nullptr) return NextType() != nullptr;
    for (size_t index = 0; index < level.fields.size(); ++index) {
      if (!given_[level.first_field + index])
        return Fail("the field ", level.fields[index].name, " is missing");
    }
    levels_.pop_back();
    const RowView words = RowView(words_).subspan(level.first_word);
    if (levels_.empty()) sink_(words);
    const core::Word record = levels_.empty() ? kNil : context_.values.InternRecord(words);
    words_.resize(level.first_word);
    given_.resize(level.first_word);
    return levels_.empty() || Store(record);
  }

  bool Scalar(std::string_view text, bool is_string) {
    const core::Type* type = NextType();
    if (type == nullptr) return false;
    if (!is_string && (type->kind == core::Kind::kSymbol || IsCompound(type->kind)))
      return Mismatch(text);
    const core::Field& field = levels_.back().fields[levels_.back().next];
    const absl::StatusOr<core::Word> word =
        ParseValue(context_.program, context_.values, field.type, text);
    return word.ok() ? Store(*word) : Fail("the field ", field.name, ": ", word.status().message());
  }

  // Null, with a failure, if no value belongs here.
  const core::Type* NextType() {
    if (levels_.empty()) {
      Fail(transfer_.name, " must be an array of rows, each an array or an object");
    } else if (const Level& level = levels_.back(); level.unnamed_branch_of != nullptr) {
      Fail("a ", level.unnamed_branch_of->name, " must start with the name of its branch");
    } else if (level.next == level.fields.size()) {
      Fail("there are more values here than the ", level.fields.size(), " declared");
    } else {
      return &context_.program.types[level.fields[level.next].type];
    }
    return nullptr;
  }

  bool Store(core::Word word) {
    const size_t place = levels_.back().first_field + levels_.back().next++;
    words_[place] = word;
    given_[place] = true;
    return true;
  }

  bool Mismatch(std::string_view found) {
    const core::Field& field = levels_.back().fields[levels_.back().next];
    return Fail("the field ", field.name, " has type ", context_.program.types[field.type].name,
                " but is given ", found);
  }

  template <typename... Pieces>
  bool Fail(const Pieces&... pieces) {
    failure_ = Cat(pieces...);
    return false;
  }

  const IoContext& context_;
  const Transfer& transfer_;
  RowSink sink_;
  bool begun_ = false;  // Whether the array of rows is open.
  std::vector<Level> levels_;
  std::vector<core::Word> words_;  // The fields of all the levels.
  std::vector<bool> given_;        // Parallel to `words_`.
  std::string failure_;
};

}  // namespace

absl::Status ReadJson(const IoContext& context, const Transfer& transfer, ByteSource& source,
                      RowSink sink) {
  JsonText text(context, transfer, source);
  std::istream stream(&text);
  JsonRows rows(context, transfer, sink);
  const bool parsed = Json::sax_parse(stream, &rows);
  if (parsed || !text.status().ok()) return text.status();
  return Invalid(text.Place(), ": error: ", rows.failure());
}

}  // namespace cflog::engine
