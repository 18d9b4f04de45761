#include "cflobdd/kernel/construct.h"

#include <algorithm>
#include <array>

namespace cflobdd::kernel {
namespace {

constexpr uint64_t kStepsToIntern = 4;

Grouping Intern(Manager& manager, uint32_t words, Edge newest_reference = kFalse) {
  const Grouping grouping = manager.store().Intern(words, newest_reference);
  manager.Step(kStepsToIntern + words / 8);
  return grouping;
}

// `mask` holds the values of exit 1.
Grouping InternBitmap(Manager& manager, uint32_t bits, const Mask& mask) {
  uint32_t* record = manager.store().Draft(kMaskedLeafWords);
  record[0] = LeafHeader(Form::kBitmapLeaf, bits, 2);
  record[1] = 0;
  std::memcpy(record + 2, mask.words.data(), sizeof(mask.words));
  return Intern(manager, kMaskedLeafWords);
}

Grouping InternSparse(Manager& manager, uint32_t bits, uint32_t exits, uint32_t default_exit,
                      const Mask& exceptions, const uint8_t* exception_exits) {
  const uint32_t count = exceptions.size();
  const uint32_t words = kMaskedLeafWords + (count + 3) / 4;
  uint32_t* record = manager.store().Draft(words);
  record[0] = LeafHeader(Form::kSparseLeaf, bits, exits, default_exit, count);
  std::array<uint8_t, 4> ranks{};
  for (int i = 1; i < 4; ++i) ranks[i] = ranks[i - 1] + std::popcount(exceptions.words[i - 1]);
  std::memcpy(record + 1, ranks.data(), ranks.size());
  std::memcpy(record + 2, exceptions.words.data(), sizeof(exceptions.words));
  std::memcpy(record + kMaskedLeafWords, exception_exits, count);
  return Intern(manager, words);
}

// The only exit that can hold more than half of the table (Boyer and Moore's vote).
uint8_t MajorityCandidate(const uint8_t* table, uint32_t size) {
  uint8_t candidate = 0;
  int lead = 0;
  for (uint32_t value = 0; value < size; ++value) {
    candidate = lead == 0 ? table[value] : candidate;
    lead += table[value] == candidate ? 1 : -1;
  }
  return candidate;
}

// The children are distinct.
Edge InternBooleanPair(Manager& manager, Grouping a, std::span<const Edge> children) {
  if (children.size() == 1 && IsConstant(children[0])) return children[0];
  const Edge flip = children[0] & 1;
  const uint32_t words = 2 + children.size();
  if (children.size() == 2 && Store::IsSingleValueLeaf(a)) {
    const uint32_t high = Store::SingleValueOf(a);
    const Edge rest = children[high == 0 ? 1 : 0];
    const Edge low = children[high == 0 ? 0 : 1] ^ rest;
    if (IsConstant(rest) && Store::IsSingleValueLeaf(GroupingOf(low))) {
      const uint32_t value = Store::SingleValueOf(GroupingOf(low));
      if ((low & 1) == (value == 0 ? 1 : 0))
        return Store::SingleValuePair(high << 8 | value) ^ rest;
    }
  }
  uint32_t* record = manager.store().Draft(words);
  record[0] = PairHeader(Form::kBooleanPair, children.size());
  record[1] = a;
  Edge newest = a;
  for (size_t middle = 0; middle < children.size(); ++middle) {
    record[2 + middle] = children[middle] ^ flip;
    newest = std::max(newest, children[middle]);
  }
  return Intern(manager, words, newest) | flip;
}

// For two entries of a BranchBuilder of eight bits, whose children differ.
Edge InternFork(Manager& manager, uint64_t first, uint64_t second, Edge rest) {
  // Exits are numbered as the values reach them.
  const uint32_t rest_exit = High(first) != 0 ? 0 : High(second) != 1 ? 1 : 2;
  const std::array<uint8_t, 2> exits{static_cast<uint8_t>(rest_exit == 0 ? 1 : 0),
                                     static_cast<uint8_t>(rest_exit == 2 ? 1 : 2)};
  Grouping& leaf = manager.store().TwoValueLeaf(High(first), High(second));
  if (leaf == kNoDistinction) {
    Mask values;
    values.Add(High(first));
    values.Add(High(second));
    leaf = InternSparse(manager, 8, 3, rest_exit, values, exits.data());
  }
  std::array<Edge, 3> children{rest, rest, rest};
  children[exits[0]] = Low(first);
  children[exits[1]] = Low(second);
  return InternBooleanPair(manager, leaf, children);
}

// Numbers the at most 256 distinct labels below a leaf, with no allocation.
class LeafNumbering {
 public:
  explicit LeafNumbering(size_t most_labels) : mask_(std::bit_ceil(4 * most_labels) - 1) {
    mask_ = std::min<uint32_t>(mask_, slots_.size() - 1);
    std::fill_n(slots_.begin(), mask_ + 1, 0);
  }

  uint32_t Number(uint32_t label) {
    for (uint32_t at = ((label * 0x9e3779b1) >> 22) & mask_;; at = (at + 1) & mask_) {
      if (slots_[at] == 0) {
        labels_[size_++] = label;
        slots_[at] = size_;
        return size_ - 1;
      }
      if (labels_[slots_[at] - 1] == label) return slots_[at] - 1;
    }
  }

  std::span<const uint32_t> labels() const { return {labels_.data(), size_}; }

 private:
  std::array<uint16_t, 1024> slots_;
  std::array<uint32_t, 256> labels_;
  uint32_t mask_;
  uint32_t size_ = 0;
};

Grouping ReduceLeaf(Manager& manager, LeafView leaf, std::span<const uint32_t> map,
                    uint32_t exits) {
  std::array<uint8_t, 256> table;
  if (leaf.form() == Form::kDenseLeaf) {
    for (uint32_t value = 0; value < 1U << leaf.bits(); ++value) {
      table[value] = map[leaf.table()[value]];
    }
    return MakeLeaf(manager, leaf.bits(), table.data(), exits);
  }
  // Merging exits keeps the majority, so a sparse leaf stays sparse or becomes a bitmap.
  const uint32_t default_exit = map[leaf.default_exit()];
  const uint8_t* next = leaf.exception_exits();
  Mask exceptions;
  uint32_t count = 0;
  leaf.mask().ForEach([&](uint32_t value) {
    const uint32_t exit = map[*next++];
    if (exit == default_exit) return;
    exceptions.Add(value);
    table[count++] = exit;
  });
  if (exits == 2) return GroupingOf(MakeBooleanLeaf(manager, leaf.bits(), exceptions));
  return InternSparse(manager, leaf.bits(), exits, default_exit, exceptions, table.data());
}

}  // namespace

Grouping MakeLeaf(Manager& manager, uint32_t bits, const uint8_t* table, uint32_t exits) {
  if (exits == 1) return kNoDistinction;
  const uint32_t size = 1U << bits;
  const auto positions_of = manager.routines().positions_of;
  manager.Step(size / 16);
  if (exits == 2) return InternBitmap(manager, bits, positions_of(table, size, 1));
  if (exits <= size / 2) {
    const uint8_t candidate = MajorityCandidate(table, size);
    const Mask others = Mask::Full(bits) ^ positions_of(table, size, candidate);
    if (2 * others.size() < size) {
      std::array<uint8_t, 128> exception_exits;
      uint8_t* next = exception_exits.data();
      others.ForEach([&](uint32_t value) { *next++ = table[value]; });
      return InternSparse(manager, bits, exits, candidate, others, exception_exits.data());
    }
  }
  uint32_t* record = manager.store().Draft(2 + size / 4);
  record[0] = LeafHeader(Form::kDenseLeaf, bits, exits);
  record[1] = 0;
  std::memcpy(record + 2, table, size);
  return Intern(manager, 2 + size / 4);
}

Labelled MakeLabelledLeaf(Manager& manager, uint32_t bits, const uint32_t* labels) {
  LeafNumbering exits(size_t{1} << bits);
  std::array<uint8_t, 256> table;
  for (uint32_t value = 0; value < 1U << bits; ++value) {
    const bool repeats = value > 0 && labels[value] == labels[value - 1];
    table[value] = repeats ? table[value - 1] : exits.Number(labels[value]);
  }
  return {MakeLeaf(manager, bits, table.data(), exits.labels().size()),
          Tuple(exits.labels().begin(), exits.labels().end())};
}

Edge MakeBooleanLeaf(Manager& manager, uint32_t bits, const Mask& values) {
  const Edge flip = values.Has(0) ? 1 : 0;
  const Mask mask = flip != 0 ? values ^ Mask::Full(bits) : values;
  return (mask.empty() ? kNoDistinction : InternBitmap(manager, bits, mask)) | flip;
}

uint32_t HashOfBooleanLeaf(uint32_t bits, const Mask& values) {
  const Mask mask = values.Has(0) ? values ^ Mask::Full(bits) : values;
  std::array<uint32_t, kMaskedLeafWords> record{LeafHeader(Form::kBitmapLeaf, bits, 2)};
  std::memcpy(record.data() + 2, mask.words.data(), sizeof(mask.words));
  return Store::HashOf(record.data(), record.size());
}

uint32_t HashOfSingleBranch(uint32_t value, Edge child) {
  const Edge flip = value == 0 ? child & 1 : 0;
  const std::array record{PairHeader(Form::kBooleanPair, 2), Store::SingleValueLeaf(value),
                          (value == 0 ? child : kFalse) ^ flip,
                          (value == 0 ? kFalse : child) ^ flip};
  return Store::HashOf(record.data(), record.size());
}

Grouping Reduce(Manager& manager, Grouping grouping, std::span<const uint32_t> map,
                uint32_t exits) {
  if (exits == map.size()) return grouping;
  if (exits == 1) return kNoDistinction;
  const uint32_t* record = manager.store()[grouping];
  if (FormOf(record) == Form::kSparseLeaf) return ReduceLeaf(manager, LeafView(record), map, exits);
  const TupleCache::Key key(kReduceTag, grouping, map);
  if (const auto known = manager.tuple_cache().Find(key); !known.empty()) return known[0];
  if (IsLeaf(record)) {
    return manager.tuple_cache().Insert(key, ReduceLeaf(manager, LeafView(record), map, exits));
  }
  const PairView pair(record);
  PairBuilder builder(manager);
  Tuple labels;
  for (uint32_t middle = 0; middle < pair.middles(); ++middle) {
    labels.resize(pair.b_exits(middle));
    for (uint32_t exit = 0; exit < labels.size(); ++exit) {
      labels[exit] = map[pair.Exit(middle, exit)];
    }
    builder.Add(pair.b(middle), labels);
  }
  return manager.tuple_cache().Insert(key, builder.Finish(pair.a()).grouping);
}

Labelled Relabel(Manager& manager, Grouping grouping, std::span<const uint32_t> labels) {
  Labelled result;
  Numbering exits;
  Tuple map(labels.size());
  for (size_t exit = 0; exit < labels.size(); ++exit) {
    map[exit] = exits.Number(labels[exit]);
    if (map[exit] == result.labels.size()) result.labels.push_back(labels[exit]);
  }
  result.grouping = Reduce(manager, grouping, map, exits.size());
  return result;
}

Edge MakeBooleanPair(Manager& manager, Grouping a, std::span<const Edge> children) {
  if (children.size() == 1 || (children.size() == 2 && children[0] != children[1])) {
    return InternBooleanPair(manager, a, children);
  }
  const Labelled distinct = Relabel(manager, a, children);
  return InternBooleanPair(manager, distinct.grouping, distinct.labels);
}

void PairBuilder::Add(Grouping b, std::span<const uint32_t> labels) {
  manager_.Step(1 + labels.size() / 2);
  Tuple middle{b};
  if (labels.size() == 1 || (labels.size() == 2 && labels[0] != labels[1])) {
    for (const uint32_t label : labels) middle.push_back(exits_.Number(label));
  } else {
    const Labelled distinct = Relabel(manager_, b, labels);
    middle[0] = distinct.grouping;
    for (const uint32_t label : distinct.labels) middle.push_back(exits_.Number(label));
  }
  middle_of_a_exit_.push_back(middles_.Number(middle));
}

Labelled PairBuilder::Finish(Grouping a) {
  Labelled result;
  for (uint32_t exit = 0; exit < exits_.size(); ++exit) result.labels.push_back(exits_[exit]);
  if (exits_.size() == 1) return result;
  a = Reduce(manager_, a, middle_of_a_exit_, middles_.size());
  if (exits_.size() > 2) {
    result.grouping = InternGeneralPair(a);
    return result;
  }
  Tuple children(middles_.size());
  for (uint32_t middle = 0; middle < children.size(); ++middle) {
    children[middle] = middles_[middle][0] | middles_[middle][1];
  }
  result.grouping = InternBooleanPair(manager_, a, children);
  return result;
}

Grouping PairBuilder::InternGeneralPair(Grouping a) {
  const uint32_t middles = middles_.size();
  uint32_t words = 4;
  for (uint32_t middle = 0; middle < middles; ++middle) words += 1 + middles_[middle].size();
  uint32_t* record = manager_.store().Draft(words);
  record[0] = PairHeader(Form::kGeneralPair, middles);
  record[1] = a;
  record[2] = exits_.size();
  record[3] = words;
  uint32_t* next = record + 4 + 2 * middles;
  for (uint32_t middle = 0; middle < middles; ++middle) {
    const std::span<const uint32_t> connection = middles_[middle];
    record[4 + middle] = connection[0];
    record[4 + middles + middle] = next - record;
    next = std::copy(connection.begin() + 1, connection.end(), next);
  }
  return Intern(manager_, words, std::max(a, *std::max_element(record + 4, record + 4 + middles)));
}

Edge BranchBuilder::Finish() {
  const std::span<const uint64_t> entries(stack_.data() + start_, stack_.size() - start_);
  if (entries.empty()) return InternBooleanPair(manager_, kNoDistinction, {&rest_, 1});
  if (entries.size() == 1 && bits_ == 8) {
    const uint32_t value = High(entries[0]);
    std::array<Edge, 2> children{rest_, Low(entries[0])};
    if (value == 0) std::swap(children[0], children[1]);
    return InternBooleanPair(manager_, Store::SingleValueLeaf(value), children);
  }
  if (entries.size() == 2 && bits_ == 8 && Low(entries[0]) != Low(entries[1])) {
    return InternFork(manager_, entries[0], entries[1], rest_);
  }

  const uint32_t size = 1U << bits_;
  LeafNumbering children(entries.size() + 1);
  std::array<uint8_t, 256> listed_exits;
  Mask listed;
  uint32_t rest_exit = kNoExit;
  for (uint32_t i = 0; i < entries.size(); ++i) {
    if (rest_exit == kNoExit && High(entries[i]) != i) rest_exit = children.Number(rest_);
    listed.Add(High(entries[i]));
    listed_exits[i] = children.Number(Low(entries[i]));
  }
  if (rest_exit == kNoExit && entries.size() < size) rest_exit = children.Number(rest_);

  const uint32_t exits = children.labels().size();
  Grouping a = kNoDistinction;
  if (exits == 2 && rest_exit != kNoExit) {
    a = GroupingOf(MakeBooleanLeaf(manager_, bits_, listed));
  } else if (2 * entries.size() < size) {
    a = InternSparse(manager_, bits_, exits, rest_exit, listed, listed_exits.data());
  } else {
    std::array<uint8_t, 256> table;
    table.fill(rest_exit);
    for (size_t i = 0; i < entries.size(); ++i) table[High(entries[i])] = listed_exits[i];
    a = MakeLeaf(manager_, bits_, table.data(), exits);
  }
  return InternBooleanPair(manager_, a, children.labels());
}

void LeafBatch::AddTo(BranchBuilder& builder) {
  const std::span<const Entry> entries(entries_.data(), size_);
  for (const Entry& entry : entries) {
    if (entry.leaf == kUnknown) manager_.store().PrefetchTwin(entry.hash);
  }
  for (const auto& [value, leaf, hash, words] : entries) {
    builder.Add(value, leaf == kUnknown ? MakeBooleanLeaf(manager_, bits_, {words}) : leaf);
  }
}

Edge MakeSingleBranch(Manager& manager, uint32_t value, Edge child) {
  const std::array<Edge, 2> children{value == 0 ? child : kFalse, value == 0 ? kFalse : child};
  return InternBooleanPair(manager, Store::SingleValueLeaf(value), children);
}

}  // namespace cflobdd::kernel
