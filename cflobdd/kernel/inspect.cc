#include "cflobdd/kernel/inspect.h"

#include <algorithm>
#include <array>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "cflobdd/hash_table.h"
#include "cflobdd/kernel/numbering.h"

namespace cflobdd::kernel {
namespace {

const char* LeafViolation(const Store& store, Placed placed) {
  if (placed.grouping == kNoDistinction) return nullptr;
  const LeafView leaf(store[placed.grouping]);
  if (leaf.bits() != placed.shape->bits) return "a leaf has the wrong width";
  std::vector<uint32_t> shares;
  for (uint32_t value = 0; value < 1U << leaf.bits(); ++value) {
    if (leaf.Exit(value) > shares.size()) return "a leaf's exits are out of order";
    if (leaf.Exit(value) == shares.size()) shares.push_back(0);
    ++shares[leaf.Exit(value)];
  }
  if (shares.size() != leaf.exits() || shares.size() < 2) return "a leaf has an unreachable exit";
  const auto largest = std::max_element(shares.begin(), shares.end());
  Form form = 2 * *largest > 1U << leaf.bits() ? Form::kSparseLeaf : Form::kDenseLeaf;
  if (shares.size() == 2) form = Form::kBitmapLeaf;
  if (leaf.form() != form) return "a leaf has the wrong form for its content";
  if (form == Form::kSparseLeaf && *largest + leaf.exceptions() != 1U << leaf.bits()) {
    return "a sparse leaf lists a value of its majority";
  }
  return nullptr;
}

const char* PairViolation(const Store& store, Placed placed) {
  const PairView pair(store[placed.grouping]);
  if (pair.middles() != store.Exits(pair.a())) return "middle vertices differ from A's exits";
  TupleNumbering<uint32_t> connections;
  uint32_t exits = 0;
  for (uint32_t middle = 0; middle < pair.middles(); ++middle) {
    if (pair.b_exits(middle) != store.Exits(pair.b(middle))) return "a return map has a wrong size";
    Tuple connection{pair.b(middle)};
    Numbering targets;
    for (uint32_t b_exit = 0; b_exit < pair.b_exits(middle); ++b_exit) {
      const uint32_t exit = pair.Exit(middle, b_exit);
      if (targets.Number(exit) != b_exit) return "a return map repeats an exit";
      if (exit > exits) return "a return map does not extend the exits compactly";
      exits += exit == exits ? 1 : 0;
      connection.push_back(exit);
    }
    if (connections.Number(connection) != middle) return "two middle vertices are equal";
  }
  if (exits != store.Exits(placed.grouping)) return "a pair has an unreachable exit";
  if (FormOf(store[placed.grouping]) == Form::kGeneralPair && exits <= 2) {
    return "a pair of two exits is not in the compact form";
  }
  return nullptr;
}

std::string NodeName(Placed placed) {
  return absl::StrCat("g", placed.grouping, "_", placed.shape->id);
}

// The values of each exit, as runs.
std::vector<std::string> LeafLabels(const Store& store, Placed placed) {
  const LeafView leaf(store[placed.grouping]);
  std::vector<std::string> labels(store.Exits(placed.grouping));
  for (uint32_t first = 0, last = 0; first < 1U << placed.shape->bits; first = ++last) {
    while (last + 1 < 1U << placed.shape->bits && leaf.Exit(last + 1) == leaf.Exit(first)) ++last;
    std::string& label = labels[leaf.Exit(first)];
    absl::StrAppend(&label, label.empty() ? "" : ",", first);
    if (last > first) absl::StrAppend(&label, "-", last);
  }
  return labels;
}

void DrawGrouping(const Store& store, Placed placed, std::string& out) {
  const std::string name = NodeName(placed);
  std::string rows;
  std::string edges;
  if (placed.shape->is_leaf()) {
    const std::vector<std::string> labels = LeafLabels(store, placed);
    for (size_t exit = 0; exit < labels.size(); ++exit) {
      absl::StrAppend(&rows, exit == 0 ? "" : "|", labels[exit], " → ", exit);
    }
  } else {
    const PairView pair(store[placed.grouping]);
    absl::StrAppend(&edges, "  ", name, ":a -> ", NodeName({pair.a(), placed.shape->left}),
                    " [label=A];\n");
    for (uint32_t middle = 0; middle < pair.middles(); ++middle) {
      absl::StrAppend(&rows, middle == 0 ? "" : "|", "<m", middle, ">m", middle, " →");
      for (uint32_t exit = 0; exit < pair.b_exits(middle); ++exit) {
        absl::StrAppend(&rows, " ", pair.Exit(middle, exit));
      }
      absl::StrAppend(&edges, "  ", name, ":m", middle, " -> ",
                      NodeName({pair.b(middle), placed.shape->right}), " [style=dashed];\n");
    }
  }
  absl::StrAppend(&out, "  ", name, " [label=\"{<a>", placed.shape->bits, " bits|{", rows,
                  "}}\"];\n", edges);
}

}  // namespace

std::vector<Placed> PostOrder(const Store& store, std::span<const Placed> roots) {
  std::vector<Placed> order;
  HashSet<uint64_t> seen;
  const auto visit = [&](const auto& self, Placed placed) -> void {
    if (!seen.insert(Pack(placed.shape->id, placed.grouping)).second) return;
    if (!placed.shape->is_leaf() && !IsLeaf(store[placed.grouping])) {
      const PairView pair(store[placed.grouping]);
      self(self, {pair.a(), placed.shape->left});
      for (uint32_t middle = 0; middle < pair.middles(); ++middle) {
        self(self, {pair.b(middle), placed.shape->right});
      }
    }
    order.push_back(placed);
  };
  for (const Placed root : roots) visit(visit, root);
  return order;
}

size_t RecordBytes(const Store& store, std::span<const Placed> groupings) {
  HashSet<Grouping> seen;
  size_t words = 0;
  for (const Placed placed : groupings) {
    if (seen.insert(placed.grouping).second) words += Padded(RecordWords(store[placed.grouping]));
  }
  return words * sizeof(uint32_t);
}

std::optional<std::string> FindViolation(const Store& store, Placed root) {
  for (const Placed placed : PostOrder(store, {&root, 1})) {
    const bool leaf = placed.shape->is_leaf();
    const char* violation = "a grouping does not fit its shape";
    if (placed.grouping == kNoDistinction || leaf == IsLeaf(store[placed.grouping])) {
      violation = leaf ? LeafViolation(store, placed) : PairViolation(store, placed);
    }
    if (violation != nullptr) return absl::StrCat(violation, " (", NodeName(placed), ")");
  }
  return std::nullopt;
}

std::string Draw(const Store& store, Placed root, std::span<const std::string> exit_labels) {
  std::string out = "digraph cflobdd {\n  node [shape=Mrecord];\n  values [shape=box, label=\"";
  for (size_t exit = 0; exit < exit_labels.size(); ++exit) {
    absl::StrAppend(&out, "exit ", exit, " = ",
                    absl::StrReplaceAll(exit_labels[exit], {{"\\", "\\\\"}, {"\"", "\\\""}}),
                    "\\l");
  }
  absl::StrAppend(&out, "\"];\n  values -> ", NodeName(root), ";\n");
  for (const Placed placed : PostOrder(store, {&root, 1})) DrawGrouping(store, placed, out);
  return out + "}\n";
}

}  // namespace cflobdd::kernel
