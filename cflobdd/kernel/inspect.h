// Looks at a diagram as a whole: its groupings, its size, its invariants and its picture.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cflobdd/kernel/store.h"
#include "cflobdd/shape.h"

namespace cflobdd::kernel {

// A grouping where it is used. One record can serve several shapes.
struct Placed {
  Grouping grouping;
  const Shape* shape;
};

// Each distinct grouping below `roots` once, after those it connects to.
std::vector<Placed> PostOrder(const Store& store, std::span<const Placed> roots);

// The memory that the distinct records take.
size_t RecordBytes(const Store& store, std::span<const Placed> groupings);

// Describes a violation of the structural invariants or of the canonical choice of forms.
std::optional<std::string> FindViolation(const Store& store, Placed root);

// A Graphviz drawing in the style of the paper's figures, with a label on each exit of `root`.
std::string Draw(const Store& store, Placed root, std::span<const std::string> exit_labels);

}  // namespace cflobdd::kernel
