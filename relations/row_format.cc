#include "relations/row_format.h"

#include <algorithm>
#include <bit>

namespace cflog::relations {

RowFormat::RowFormat(const Layout& layout) {
  for (const Block& block : layout.blocks) {
    for (const Column column : block.columns) Add(column, block.domain.words());
  }
}

void RowFormat::Add(Column column, uint32_t words) {
  Add({column, static_cast<uint32_t>(words_), words});
}

void RowFormat::Add(const Field& field) {
  fields_.push_back(field);
  words_ = std::max<size_t>(words_, field.offset + field.words);
}

const Field& RowFormat::operator[](Column column) const {
  if (column < fields_.size() && fields_[column].column == column) return fields_[column];
  return *std::find_if(fields_.begin(), fields_.end(),
                       [column](const Field& field) { return field.column == column; });
}

uint64_t SignificantBits(std::span<const Word> value) {
  while (!value.empty() && value.back() == 0) value = value.first(value.size() - 1);
  return value.empty() ? 0 : 64 * value.size() - std::countl_zero(value.back());
}

BlockCodec::BlockCodec(const Block& block, const RowFormat& format) : bytes_(block.domain.bytes) {
  for (const Column column : block.columns) lanes_.push_back(format[column]);
  const auto lanes = static_cast<uint32_t>(lanes_.size());
  positions_per_leaf_ = std::max(1U, std::bit_floor(8 / lanes));
  lone_lanes_ = lanes - std::min(lanes, 8U);
  leaves_ = size_t{8} * bytes_ / positions_per_leaf_ * (1 + lone_lanes_);
}

bool BlockCodec::Fits(const Word* row) const {
  return std::all_of(lanes_.begin(), lanes_.end(), [&](const Field& lane) {
    return SignificantBits({row + lane.offset, lane.words}) <= uint64_t{8} * bytes_;
  });
}

template <typename Visit>
void BlockCodec::ForEachBit(Visit&& visit) const {
  size_t leaf = 0;
  for (uint32_t end = 8 * bytes_; end > 0; end -= positions_per_leaf_, ++leaf) {
    uint32_t leaf_bit = positions_per_leaf_ * (lanes_.size() - lone_lanes_);
    for (uint32_t bit = end; bit-- > end - positions_per_leaf_;) {
      for (uint32_t lane = 0; lane < lanes_.size(); ++lane) {
        const size_t at = lane < lone_lanes_ ? leaf++ : leaf;
        const uint32_t at_bit = lane < lone_lanes_ ? 0 : --leaf_bit;
        if (bit / 64 < lanes_[lane].words) visit(at, at_bit, lanes_[lane], bit);
      }
    }
  }
}

void BlockCodec::Encode(const Word* row, uint8_t* digits) const {
  std::fill_n(digits, leaves_, 0);
  if (lanes_.size() == 1) {
    for (uint32_t byte = 0; byte < std::min(bytes_, 8 * lanes_[0].words); ++byte) {
      digits[bytes_ - 1 - byte] = row[lanes_[0].offset + byte / 8] >> (byte % 8 * 8);
    }
    return;
  }
  ForEachBit([&](size_t leaf, uint32_t leaf_bit, const Field& lane, uint32_t bit) {
    digits[leaf] |= ((row[lane.offset + bit / 64] >> (bit % 64)) & 1) << leaf_bit;
  });
}

void BlockCodec::Decode(const uint8_t* digits, Word* row) const {
  for (const Field& lane : lanes_) std::fill_n(row + lane.offset, lane.words, 0);
  if (lanes_.size() == 1) {
    for (uint32_t byte = 0; byte < std::min(bytes_, 8 * lanes_[0].words); ++byte) {
      row[lanes_[0].offset + byte / 8] |= Word{digits[bytes_ - 1 - byte]} << (byte % 8 * 8);
    }
    return;
  }
  ForEachBit([&](size_t leaf, uint32_t leaf_bit, const Field& lane, uint32_t bit) {
    row[lane.offset + bit / 64] |= Word{(digits[leaf] >> leaf_bit) & 1U} << (bit % 64);
  });
}

}  // namespace cflog::relations
