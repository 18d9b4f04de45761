// The little graph theory that ordering relations needs.
#pragma once

#include <cstdint>
#include <vector>

namespace cflog::lang {

// The successors of each vertex.
using Graph = std::vector<std::vector<uint32_t>>;

// Each strongly connected component comes after those that it reaches, and is sorted.
std::vector<std::vector<uint32_t>> StrongComponents(const Graph& graph);

// By vertex, whether a path leads to it from one of `sources`.
std::vector<bool> Reachable(const Graph& graph, std::vector<uint32_t> sources);

// The vertices of a shortest path, with both its ends. There must be one.
std::vector<uint32_t> ShortestPath(const Graph& graph, uint32_t from, uint32_t to);

}  // namespace cflog::lang
