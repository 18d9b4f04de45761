#include "analyses/model/layout.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace cflog::analyses {
namespace {

int64_t Modulo(int64_t value, int64_t period) { return (value % period + period) % period; }

std::optional<int> CellAt(const Layout& layout, int64_t offset) {
  auto found = std::lower_bound(layout.cells.begin(), layout.cells.end(), Layout::Cell{offset, 0});
  if (found == layout.cells.end() || found->offset != offset) return std::nullopt;
  return found - layout.cells.begin();
}

// The innermost array around `offset` that `accept` takes.
template <typename Predicate>
const Layout::Array* Around(const Layout& layout, int64_t offset, Predicate accept) {
  auto found = std::find_if(layout.arrays.rbegin(), layout.arrays.rend(), [&](const auto& array) {
    return array.Contains(offset) && accept(array);
  });
  return found == layout.arrays.rend() ? nullptr : &*found;
}

std::vector<int> Add(const Layout& layout, int64_t from, int64_t distance) {
  const int64_t to = from + distance;
  const Layout::Array* array =
      Around(layout, from, [&](const auto& around) { return std::abs(distance) <= around.size; });
  if (array == nullptr) {
    if (to == layout.size) return {Layout::kWhole};  // One past the end may come back.
    if (std::optional<int> cell = layout.Locate(to)) return {*cell};
    return {};
  }
  const int64_t wrapped = array->offset + Modulo(to - array->offset, array->stride);
  std::vector<int> cells = {layout.Locate(wrapped).value_or(Layout::kWhole)};
  // Arithmetic with offsetof leaves the array, and then lands exactly on a member.
  std::optional<int> member = CellAt(layout, to);
  if (member && *member != cells[0]) cells.push_back(*member);
  return cells;
}

std::vector<int> Span(const Layout& layout, int64_t begin, int64_t end) {
  std::vector<std::pair<int64_t, int64_t>> ranges = {{begin, end}};
  for (const Layout::Array& array : layout.arrays) {
    // Fold what lies in later elements onto the first.
    const int64_t second = array.offset + array.stride;
    for (size_t i = 0, count = ranges.size(); i < count; ++i) {
      const int64_t low = std::max(ranges[i].first, second);
      const int64_t length = std::min(ranges[i].second, array.offset + array.size) - low;
      if (length <= 0) continue;
      const int64_t start = array.offset + (low - array.offset) % array.stride;
      ranges.emplace_back(start, std::min(start + length, second));
      if (start + length > second) {
        ranges.emplace_back(array.offset, std::min(start + length - array.stride, second));
      }
    }
  }
  std::vector<int> cells;
  for (size_t i = 0; i < layout.cells.size(); ++i) {
    const Layout::Cell& cell = layout.cells[i];
    if (std::any_of(ranges.begin(), ranges.end(), [&](const auto& range) {
          return range.first < cell.offset + cell.size && cell.offset < range.second;
        })) {
      cells.push_back(static_cast<int>(i));
    }
  }
  if (cells.size() == layout.cells.size()) return {Layout::kWhole};
  return cells;
}

}  // namespace

Layout Layout::Untyped(int64_t period) {
  constexpr int64_t kCellSize = 4;
  Layout layout{
      .size = kUnbounded, .cells = {}, .arrays = {{0, kUnbounded, period}}, .typed = false};
  if (period % kCellSize != 0) return {};
  for (int64_t at = 0; at < period; at += kCellSize) layout.cells.push_back({at, kCellSize});
  return layout;
}

std::optional<int> Layout::Locate(int64_t offset) const {
  if (offset < 0 || offset >= size) return std::nullopt;
  for (const Array& array : arrays) {
    if (array.Contains(offset)) offset = array.offset + (offset - array.offset) % array.stride;
  }
  return CellAt(*this, offset).value_or(kWhole);
}

std::vector<int> Layout::Move(int cell, const Step& step) const {
  const int64_t from = cells[cell].offset;
  auto stay_if = [&](bool stays) { return std::vector<int>{stays ? cell : kWhole}; };
  switch (step.kind) {
    case Step::Kind::kMember:
      if (std::optional<int> member = Locate(from + step.distance)) return {*member};
      return {};
    case Step::Kind::kAdd:
      return Add(*this, from, step.distance);
    case Step::Kind::kIndex:
      return stay_if(step.distance >= size || Around(*this, from, [&](const Array& array) {
                       return step.distance % array.stride == 0 && step.distance <= array.size;
                     }));
    case Step::Kind::kText:
      return stay_if(typed);
    case Step::Kind::kBytes:
      return stay_if(Around(*this, from,
                            [](const Array& array) { return array.stride == 1 && !array.leads; }));
    case Step::Kind::kSpan:
      return Span(*this, from + step.distance, from + step.distance + step.length);
    case Step::Kind::kAnywhere:
      break;
  }
  return {kWhole};
}

}  // namespace cflog::analyses
