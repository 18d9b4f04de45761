#include "lang/lower/graph.h"

#include <algorithm>
#include <cstddef>

namespace cflog::lang {

// Tarjan's algorithm, with a stack of its own since chains of relations can be long.
std::vector<std::vector<uint32_t>> StrongComponents(const Graph& graph) {
  constexpr uint32_t kUnseen = 0;
  constexpr uint32_t kDone = UINT32_MAX;
  struct Visit {
    uint32_t vertex;
    uint32_t height;  // Of `open`, with this vertex on top.
    size_t next_edge = 0;
  };
  std::vector<std::vector<uint32_t>> components;
  std::vector<uint32_t> low(graph.size(), kUnseen);
  std::vector<uint32_t> open;
  std::vector<Visit> visits;
  const auto enter = [&](uint32_t vertex) {
    open.push_back(vertex);
    low[vertex] = open.size();
    visits.push_back({vertex, low[vertex]});
  };
  for (uint32_t root = 0; root < graph.size(); ++root) {
    if (low[root] == kUnseen) enter(root);
    while (!visits.empty()) {
      auto& [vertex, height, next_edge] = visits.back();
      if (next_edge < graph[vertex].size()) {
        const uint32_t successor = graph[vertex][next_edge];
        if (low[successor] == kUnseen) {
          enter(successor);
        } else {
          low[vertex] = std::min(low[vertex], low[successor]);
          ++next_edge;
        }
        continue;
      }
      if (low[vertex] == height) {
        auto& component = components.emplace_back(open.begin() + height - 1, open.end());
        open.resize(height - 1);
        for (const uint32_t member : component) low[member] = kDone;
        std::sort(component.begin(), component.end());
      }
      visits.pop_back();
    }
  }
  return components;
}

std::vector<bool> Reachable(const Graph& graph, std::vector<uint32_t> sources) {
  std::vector<bool> reached(graph.size());
  while (!sources.empty()) {
    const uint32_t vertex = sources.back();
    sources.pop_back();
    if (!reached[vertex]) sources.insert(sources.end(), graph[vertex].begin(), graph[vertex].end());
    reached[vertex] = true;
  }
  return reached;
}

std::vector<uint32_t> ShortestPath(const Graph& graph, uint32_t from, uint32_t to) {
  constexpr uint32_t kUnseen = UINT32_MAX;
  std::vector<uint32_t> previous(graph.size(), kUnseen);
  std::vector<uint32_t> queue = {from};
  previous[from] = from;
  for (size_t next = 0; previous[to] == kUnseen; ++next) {
    for (const uint32_t successor : graph[queue[next]]) {
      if (previous[successor] != kUnseen) continue;
      previous[successor] = queue[next];
      queue.push_back(successor);
    }
  }
  std::vector<uint32_t> path = {to};
  while (path.back() != from) path.push_back(previous[path.back()]);
  std::reverse(path.begin(), path.end());
  return path;
}

}  // namespace cflog::lang
