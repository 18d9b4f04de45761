// The paper's measure of size (its section 8). What is shared is counted once.
#pragma once

#include <cstddef>

#include "cflobdd/kernel/store.h"
#include "cflobdd/shape.h"

namespace cflobdd {

struct DiagramSize {
  size_t groupings = 0;
  size_t vertices = 0;  // Entry, middle and exit vertices.
  size_t edges = 0;     // Connections, return edges, and an edge for each value of a leaf.
  size_t bytes = 0;     // Of the groupings in memory.
};

namespace kernel {

DiagramSize Measure(const Store& store, Grouping grouping, const Shape& shape);

}  // namespace kernel
}  // namespace cflobdd
