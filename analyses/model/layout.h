// How an object is cut into cells, and where pointer arithmetic leads within it.
//
// A cell is a scalar field. All elements of an array share the cells of its first element, so every
// offset here is that of a first element. Where arithmetic cannot be followed, the pointer goes to
// `kWhole`, which stands for any cell of the object.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <vector>

namespace cflog::analyses {

// One piece of pointer arithmetic. Distances are in bytes.
struct Step {
  enum class Kind : uint8_t {
    kMember,    // To the member at `distance`.
    kAdd,       // By the constant `distance`, which may also cross array elements or go back.
    kIndex,     // By an unknown multiple of `distance`.
    kText,      // Along the string that starts here.
    kBytes,     // By an unknown number of bytes.
    kSpan,      // To every cell that overlaps the `length` bytes at `distance`.
    kAnywhere,  // To any cell.
  };

  Kind kind = Kind::kAnywhere;
  int64_t distance = 0;
  int64_t length = 0;

  auto operator<=>(const Step&) const = default;
};

struct Layout {
  static constexpr int kWhole = -1;
  static constexpr int64_t kUnbounded = int64_t{1} << 48;

  struct Cell {
    int64_t offset = 0;
    int64_t size = 0;

    auto operator<=>(const Cell&) const = default;
  };
  struct Array {
    int64_t offset = 0;
    int64_t size = 0;
    int64_t stride = 0;
    // It is the first member of a struct, so a pointer to it may be a pointer to that struct.
    bool leads = false;

    bool Contains(int64_t at) const { return offset <= at && at < offset + size; }
    auto operator<=>(const Array&) const = default;
  };

  // For memory of unknown type: a cell every four bytes, repeating every `period` bytes.
  static Layout Untyped(int64_t period);

  // The cell that starts at `offset`; kWhole within a cell or padding; nothing outside the object.
  std::optional<int> Locate(int64_t offset) const;
  // Where `step` may lead from `cell`. Leaving the object is undefined, and leads nowhere.
  std::vector<int> Move(int cell, const Step& step) const;

  auto operator<=>(const Layout&) const = default;

  int64_t size = 0;
  std::vector<Cell> cells;    // Ascending. An object with fewer than two has no parts.
  std::vector<Array> arrays;  // Each before those in its element.
  bool typed = true;
};

}  // namespace cflog::analyses
