#include "engine/io/formats.h"
#include "engine/io/row_batcher.h"
#include "engine/values/compound.h"
#include "engine/values/number_text.h"
#include "engine/values/strings.h"
#include "engine/values/value_text.h"

namespace cflog::engine {
namespace {

void AppendInQuotes(std::string_view field, std::string& text) {
  text += '"';
  for (size_t quote = field.find('"'); quote != std::string_view::npos; quote = field.find('"')) {
    text.append(field.substr(0, quote)).append("\"\"");
    field.remove_prefix(quote + 1);
  }
  text.append(field).push_back('"');
}

class DelimitedFormatter {
 public:
  DelimitedFormatter(const IoContext& context, const Transfer& transfer)
      : program_(context.program), values_(context.values), transfer_(transfer) {}

  void operator()(RowView row, std::string& text, std::string& doubt) const {
    if (row.empty()) text += "()";
    for (size_t column = 0; column < row.size(); ++column) {
      if (column > 0) text += transfer_.delimiter;
      const core::TypeId type = transfer_.columns[column].type;
      const core::Kind kind = program_.types[type].kind;
      if (kind != core::Kind::kSymbol && !IsCompound(kind)) {
        AppendValue(program_, values_, type, row[column], &text);
      } else if (transfer_.rfc4180) {
        std::string field;
        AppendValue(program_, values_, type, row[column], &field, NestedSymbols::kQuoted);
        AppendInQuotes(field, text);
      } else {
        const size_t start = text.size();
        AppendValue(program_, values_, type, row[column], &text);
        if (doubt.empty()) doubt = DoubtAbout(std::string_view(text).substr(start), kind, column);
      }
    }
    text += '\n';
  }

 private:
  // Empty if the field will read back as it is.
  std::string DoubtAbout(std::string_view field, core::Kind kind, size_t column) const {
    const std::string& delimiter = transfer_.delimiter;
    const bool is_last = column + 1 == transfer_.columns.size();
    std::string_view trouble;
    if (HasPart(field, '\n') || (is_last && field.ends_with('\r'))) {
      trouble = "a line break";
    } else if (delimiter == "\t") {
      if (HasPart(field, '\t')) trouble = "a tab";
    } else if (kind == core::Kind::kSymbol && !delimiter.empty() && HasPart(field, delimiter)) {
      trouble = "the delimiter";
    }
    if (trouble.empty()) return "";
    return Cat(Excerpt(field), " holds ", trouble, ", which this format cannot carry, so ",
               transfer_.name, " will not read back as it is; add rfc4180=true to .output, or use ",
               "IO=jsonfile or IO=sqlite");
  }

  const core::Program& program_;
  const ValueStore& values_;
  const Transfer& transfer_;
};

}  // namespace

absl::Status WriteDelimited(const IoContext& context, const Transfer& transfer, RowSource source,
                            ByteSink sink) {
  return WriteFormatted(context, transfer, source, DelimitedFormatter(context, transfer), "", sink);
}

}  // namespace cflog::engine
