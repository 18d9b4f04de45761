// Writes functions as bytes that do not depend on how groupings lie in memory, and reads them back.
//
// All numbers are unsigned LEB128. The shapes are not stored: writer and reader both number the
// functions' shapes and their parts in post-order, left before right, each once. Then come:
//
//   the number of groupings, and each grouping after those it refers to:
//     its shape's number, then
//     for a leaf: runs of (exit, length) that cover its values in order;
//     for a pair: its A-connection, then for each exit of that, a B-connection and its return map
//   for each function: its grouping, and the value (0 or 1) of that grouping's first exit.
//
// A grouping is referred to by how many groupings ago it was written, the last being 1.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "cflobdd/function.h"

namespace cflobdd {

// The functions belong to one manager. What they share is written once.
std::string WriteArchive(std::span<const Function> functions);

// Returns nothing unless `bytes` hold exactly one well-formed function of each of `shapes`.
std::optional<std::vector<Function>> ReadArchive(Manager& manager, std::string_view bytes,
                                                 std::span<const Shape* const> shapes);

}  // namespace cflobdd
