#include "engine/values/compound.h"
#include "engine/values/number_text.h"
#include "engine/values/value_text.h"
#include "engine/values/wide.h"

namespace cflog::engine {
namespace {

struct TextPrinter {
  const core::Program& program;
  const ValueStore& values;
  std::string& out;
  NestedSymbols symbols;

  void Scalar(core::TypeId type, core::Word word) const {
    const core::Kind kind = program.types[type].kind;
    if (kind == core::Kind::kWide) {
      out += wide::ToDecimal(values.wide(word));
    } else if (kind != core::Kind::kSymbol) {
      AppendNumber(kind, word, program.word_bits, &out);
    } else if (symbols == NestedSymbols::kBare) {
      out += values.symbol(word);
    } else {
      out += '"';
      for (const char c : values.symbol(word)) {
        if (c == '"' || c == '\\') out += '\\';
        out += c;
      }
      out += '"';
    }
  }
  void Nil() const { out += "nil"; }
  void Open(const Compound& compound) const {
    out += compound.branch != nullptr ? '$' : '[';
    if (compound.branch == nullptr) return;
    out += compound.branch->name;
    if (!compound.fields.empty()) out += '(';
  }
  void Field(const Compound& /*compound*/, size_t index) const {
    if (index > 0) out += ", ";
  }
  void Close(const Compound& compound) const {
    if (compound.branch == nullptr) {
      out += ']';
    } else if (!compound.fields.empty()) {
      out += ')';
    }
  }
};

}  // namespace

void AppendValue(const core::Program& program, const ValueStore& values, core::TypeId type,
                 core::Word word, std::string* out, NestedSymbols nested) {
  if (IsCompound(program.types[type].kind)) {
    const TextPrinter printer{program, values, *out, nested};
    WalkValue(program, values, type, word, printer);
  } else {
    TextPrinter{program, values, *out, NestedSymbols::kBare}.Scalar(type, word);
  }
}

}  // namespace cflog::engine
