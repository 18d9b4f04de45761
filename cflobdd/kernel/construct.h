// The only ways to make groupings. Each establishes the paper's structural invariants (section
// 4.1): exits in order of first appearance, injective return maps, distinct middle vertices.
#pragma once

#include <cstdint>
#include <span>

#include "cflobdd/kernel/grouping.h"
#include "cflobdd/kernel/numbering.h"
#include "cflobdd/manager.h"

namespace cflobdd::kernel {

// A grouping with a distinct label on each exit: the paper's CFLOBDD, with labels for values.
struct Labelled {
  Grouping grouping = kNoDistinction;
  Tuple labels;
};

// For labels that are kFalse and kTrue.
inline Edge ToEdge(const Labelled& labelled) { return labelled.grouping | labelled.labels[0]; }

// From the exit of each of 2^bits values, already numbered by first appearance.
Grouping MakeLeaf(Manager& manager, uint32_t bits, const uint8_t* table, uint32_t exits);

// From any label for each of 2^bits values.
Labelled MakeLabelledLeaf(Manager& manager, uint32_t bits, const uint32_t* labels);

// The function of one leaf that is true on `values`.
Edge MakeBooleanLeaf(Manager& manager, uint32_t bits, const Mask& values);

[[gnu::always_inline]] inline Mask TrueValues(const Store& store, Edge leaf, uint32_t bits) {
  const Mask mask = LeafView(store[GroupingOf(leaf)]).mask();
  return (leaf & 1) != 0 ? mask ^ Mask::Full(bits) : mask;
}

// The paper's Reduce: merges exits as `map` says. Its values are numbered by first appearance.
Grouping Reduce(Manager& manager, Grouping grouping, std::span<const uint32_t> map, uint32_t exits);

// Puts any labels on the exits, and merges those that get the same.
Labelled Relabel(Manager& manager, Grouping grouping, std::span<const uint32_t> labels);

// The function that continues with children[e] after exit e of `a`.
Edge MakeBooleanPair(Manager& manager, Grouping a, std::span<const Edge> children);

// Makes a pair with any number of exits.
class PairBuilder {
 public:
  explicit PairBuilder(Manager& manager) : manager_(manager) {}

  // The B-connection after the next exit of the A-connection, with any labels on its exits.
  void Add(Grouping b, std::span<const uint32_t> labels);
  Labelled Finish(Grouping a);

 private:
  Grouping InternGeneralPair(Grouping a);

  Manager& manager_;
  Numbering exits_;
  TupleNumbering<uint32_t> middles_;  // A B-connection followed by its return map.
  Tuple middle_of_a_exit_;
};

// Makes a Boolean pair whose A-connection is a leaf, at a cost that follows the number of values
// listed. Builders may nest, since they keep their entries on the manager's stack.
class BranchBuilder {
 public:
  // Values that are not listed continue with `rest`.
  BranchBuilder(Manager& manager, uint32_t bits, Edge rest = kFalse)
      : manager_(manager),
        stack_(manager.builder_stack()),
        start_(stack_.size()),
        bits_(bits),
        rest_(rest) {}
  BranchBuilder(const BranchBuilder&) = delete;
  BranchBuilder& operator=(const BranchBuilder&) = delete;
  ~BranchBuilder() { stack_.resize(start_); }

  // In increasing order of value.
  void Add(uint32_t value, Edge child) {
    if (child != rest_) stack_.push_back(Pack(value, child));
  }
  Edge Finish();

 private:
  Manager& manager_;
  std::vector<uint64_t>& stack_;
  size_t start_;
  uint32_t bits_;
  Edge rest_;
};

// The function that continues with `child` after `value` of an eight-bit leaf, and is otherwise
// false. `child` is not kFalse.
Edge MakeSingleBranch(Manager& manager, uint32_t value, Edge child);

// Where the store will look for these, so that it can be asked to prefetch.
uint32_t HashOfBooleanLeaf(uint32_t bits, const Mask& values);
uint32_t HashOfSingleBranch(uint32_t value, Edge child);

// Interns many leaves of one width at a time, so that their lookups overlap.
class LeafBatch {
 public:
  LeafBatch(Manager& manager, uint32_t bits) : manager_(manager), bits_(bits) {}

  // `known` is the leaf, if there is no need to look for it.
  void Add(uint32_t value, Edge known) { entries_[size_++] = {value, known, 0, {}}; }
  void Add(uint32_t value, const Mask& leaf) {
    const uint32_t hash = HashOfBooleanLeaf(bits_, leaf);
    manager_.store().PrefetchSlot(hash);
    entries_[size_++] = {value, kUnknown, hash, leaf.words};
  }

  void AddTo(BranchBuilder& builder);

 private:
  static constexpr Edge kUnknown = UINT32_MAX;

  struct Entry {
    uint32_t value;
    Edge leaf;
    uint32_t hash;
    std::array<uint64_t, 4> words;
  };

  Manager& manager_;
  uint32_t bits_;
  uint32_t size_ = 0;
  std::array<Entry, 256> entries_;
};

}  // namespace cflobdd::kernel
