#include "cflobdd/kernel/automaton.h"

#include <array>

namespace cflobdd::kernel {

Edge Automaton::Build(const Shape& shape, std::string_view symbols,
                      absl::FunctionRef<bool(uint32_t)> accepts) {
  Labelled run = Run(shape, symbols, 0);
  for (uint32_t& label : run.labels) label = label != kReject && accepts(label) ? kTrue : kFalse;
  return ToEdge(Relabel(manager_, run.grouping, run.labels));
}

Labelled Automaton::RunLeaf(uint32_t bits, std::string_view symbols, uint32_t state) {
  std::array<uint32_t, 256> states;
  for (uint32_t value = 0; value < 1U << bits; ++value) {
    uint32_t& current = states[value] = state;
    for (uint32_t position = 0; position < bits / lanes_ && current != kReject; ++position) {
      const uint32_t lane_bits = (value >> (bits - lanes_ * (position + 1))) & ((1U << lanes_) - 1);
      current = transition_(current, symbols.empty() ? '\0' : symbols[position], lane_bits);
    }
  }
  manager_.Step(1U << bits);
  return MakeLabelledLeaf(manager_, bits, states.data());
}

Labelled Automaton::Run(const Shape& shape, std::string_view symbols, uint32_t state) {
  if (state == kReject) return {kNoDistinction, {kReject}};
  manager_.Step(8);
  const std::tuple key(shape.id, state, std::string(symbols));
  if (auto known = runs_.find(key); known != runs_.end()) return known->second;
  Labelled run;
  if (shape.is_leaf()) {
    run = RunLeaf(shape.bits, symbols, state);
  } else {
    const size_t split = symbols.empty() ? 0 : shape.left->bits / lanes_;
    const Labelled a = Run(*shape.left, symbols.substr(0, split), state);
    PairBuilder builder(manager_);
    for (const uint32_t middle_state : a.labels) {
      const Labelled b = Run(*shape.right, symbols.substr(split), middle_state);
      builder.Add(b.grouping, b.labels);
    }
    run = builder.Finish(a.grouping);
  }
  return runs_.emplace(key, std::move(run)).first->second;
}

}  // namespace cflobdd::kernel
