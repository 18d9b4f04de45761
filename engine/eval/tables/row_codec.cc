#include "engine/eval/tables/row_codec.h"

#include <algorithm>

namespace cflog::engine {

RowCodec::RowCodec(const core::Program& program, ValueStore& values,
                   std::span<const core::TypeId> types)
    : values_(&values) {
  for (const core::TypeId id : types) {
    const core::Type& type = program.types[id];
    const bool wide = type.kind == core::Kind::kWide;
    format_.Add(wide_.size(), wide ? (type.wide_bits + 63) / 64 : 1);
    wide_.push_back(wide ? type.wide_bits : 0);
    any_wide_ = any_wide_ || wide;
  }
  if (any_wide_) scratch_.resize(cells());
}

void RowCodec::SetWide(Word* row, size_t column, Word value) const {
  const std::span<const Word> limbs = values_->wide(value);
  const std::span<Word> cells(row + field(column).offset, field(column).words);
  std::fill(cells.begin(), cells.end(), 0);
  std::copy_n(limbs.begin(), std::min(limbs.size(), cells.size()), cells.begin());
}

const Word* RowCodec::ToCells(std::span<const Word> values) {
  if (!any_wide_) return values.data();
  for (size_t column = 0; column < arity(); ++column) Set(scratch_.data(), column, values[column]);
  return scratch_.data();
}

std::span<const Word> RowCodec::ToValues(const Word* row) {
  if (!any_wide_) return {row, arity()};
  for (size_t column = 0; column < arity(); ++column) scratch_[column] = Get(row, column);
  return {scratch_.data(), arity()};
}

}  // namespace cflog::engine
