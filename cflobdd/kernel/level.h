// Views of a Boolean function as a partition of its first variables and a function after each exit.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "cflobdd/kernel/grouping.h"
#include "cflobdd/manager.h"

namespace cflobdd::kernel {

class Level {
 public:
  // Of a function whose shape is a pair.
  static Level OfPair(const Store& store, Edge edge) {
    const uint32_t* record = store[GroupingOf(edge)];
    return {record[1], record[0] >> 3, record + 2, edge & 1};
  }
  // Of a function that has only the first variables.
  static Level OfLast(Edge edge) {
    return {GroupingOf(edge), IsConstant(edge) ? 1U : 2U, kConstants.data(), edge & 1};
  }
  // Of a function that has none of the first variables.
  static Level Skipping(Edge edge) { return {kNoDistinction, 1, kConstants.data(), edge}; }

  Grouping a() const { return a_; }
  uint32_t middles() const { return middles_; }
  Edge child(uint32_t middle) const { return children_[middle] ^ flip_; }

  // The one value of an eight-bit leaf whose child is not false, if that is how the level looks.
  std::optional<uint32_t> OnlyLiveValue() const {
    if (!Store::IsSingleValueLeaf(a_)) return std::nullopt;
    const uint32_t value = Store::SingleValueOf(a_);
    return child(value == 0 ? 1 : 0) == kFalse ? std::optional(value) : std::nullopt;
  }
  Edge OnlyLiveChild() const { return child(0) | child(1); }

  void PrefetchChildren(const Store& store) const {
    for (uint32_t middle = 0; middle < middles_; ++middle) store.Prefetch(children_[middle]);
  }

  // The middle vertex that continues with `edge`, or kNoExit.
  uint32_t Find(Edge edge, const LeafRoutines& routines) const {
    if (child(0) == edge) return 0;
    const uint32_t middle = routines.find_word(children_, middles_, edge ^ flip_);
    return middle == middles_ ? kNoExit : middle;
  }

 private:
  static constexpr std::array<Edge, 2> kConstants{kFalse, kTrue};

  Level(Grouping a, uint32_t middles, const Edge* children, Edge flip)
      : a_(a), middles_(middles), children_(children), flip_(flip) {}

  Grouping a_;
  uint32_t middles_;
  const Edge* children_;
  Edge flip_;
};

// A level whose A-connection is a leaf, read value by value.
class Branch {
 public:
  Branch(const Store& store, Level level) : level_(level), leaf_(store[level.a()]) {}

  Edge child(uint32_t value) const { return level_.child(leaf_.Exit(value)); }

  // The values whose child is not false.
  Mask Live(uint32_t bits, const LeafRoutines& routines) const {
    if (leaf_.form() != Form::kDenseLeaf && level_.child(leaf_.default_exit()) == kFalse) {
      return leaf_.mask();
    }
    return leaf_.Avoiding(level_.Find(kFalse, routines), bits, routines);
  }

  // The child of most values, and the values that may have another.
  struct Exceptions {
    Edge rest;
    Mask values;
  };
  Exceptions Summarize(uint32_t bits, const LeafRoutines& routines) const {
    if (leaf_.form() == Form::kDenseLeaf) return {kFalse, Live(bits, routines)};
    const Mask mask = leaf_.mask();
    if (leaf_.form() == Form::kBitmapLeaf && 2 * mask.size() > 1U << bits) {
      return {level_.child(1), mask ^ Mask::Full(bits)};
    }
    return {level_.child(leaf_.default_exit()), mask};
  }

 private:
  Level level_;
  LeafView leaf_;
};

// Gathers items under the values of a leaf.
template <typename Item>
class Buckets {
 public:
  void Add(uint32_t value, Item item) { entries_.push_back({item, value}); }
  size_t size() const { return entries_.size(); }

  // Calls visit(value, items) in increasing order of value. Items keep the order they came in.
  template <typename Visit>
  void ForEach(Visit&& visit) {
    std::vector<Item> items(entries_.size());
    const size_t buckets = Distribute(items);
    for (size_t i = 0, start = 0; i < buckets; ++i) {
      const size_t end = entries_[i].item;
      visit(entries_[i].value, std::span(items).subspan(start, end - start));
      start = end;
    }
  }

 private:
  struct Entry {
    Item item;
    uint32_t value;
  };

  // Leaves the value and the end of each bucket in the first entries. Not inlined, to keep its
  // table out of the frames of a recursion.
  [[gnu::noinline]] size_t Distribute(std::vector<Item>& items) {
    std::array<uint32_t, 256> next{};
    Mask used;
    for (const Entry& entry : entries_) {
      ++next[entry.value];
      used.Add(entry.value);
    }
    uint32_t total = 0;
    used.ForEach([&](uint32_t value) { next[value] = std::exchange(total, total + next[value]); });
    for (const Entry& entry : entries_) items[next[entry.value]++] = entry.item;
    size_t buckets = 0;
    used.ForEach([&](uint32_t value) { entries_[buckets++] = {next[value], value}; });
    return buckets;
  }

  std::vector<Entry> entries_;
};

template <typename Item>
std::span<Item> SortUnique(std::span<Item> items) {
  if (items.size() < 2) return items;
  std::sort(items.begin(), items.end());
  return items.first(std::unique(items.begin(), items.end()) - items.begin());
}

}  // namespace cflobdd::kernel
