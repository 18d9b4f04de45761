#include "cflobdd/archive.h"

#include <array>

#include "cflobdd/hash_table.h"
#include "cflobdd/kernel/construct.h"
#include "cflobdd/kernel/inspect.h"

namespace cflobdd {
namespace {

using kernel::Grouping;
using kernel::Placed;

struct ShapeNumbers {
  void Add(const Shape* shape) {
    if (numbers.contains(shape)) return;
    if (!shape->is_leaf()) {
      Add(shape->left);
      Add(shape->right);
    }
    numbers.emplace(shape, shapes.size());
    shapes.push_back(shape);
  }

  std::vector<const Shape*> shapes;
  HashMap<const Shape*, uint64_t> numbers;
};

class Writer {
 public:
  std::string Write(std::span<const Function> functions) {
    std::vector<Placed> roots;
    for (const Function& function : functions) {
      shapes_.Add(function.shape());
      roots.push_back({kernel::GroupingOf(function.root().get()), function.shape()});
    }
    if (functions.empty()) return {'\0'};
    const kernel::Store& store = functions[0].manager().store();
    const std::vector<Placed> order = PostOrder(store, roots);
    Number(order.size());
    for (const Placed placed : order) {
      Number(shapes_.numbers[placed.shape]);
      if (placed.shape->is_leaf()) {
        Leaf(kernel::LeafView(store[placed.grouping]), placed.shape->bits);
      } else {
        Pair(kernel::PairView(store[placed.grouping]), *placed.shape);
      }
      written_.emplace(kernel::Pack(placed.shape->id, placed.grouping), written_.size());
    }
    for (size_t i = 0; i < roots.size(); ++i) {
      Reference(roots[i]);
      Number(functions[i].root().get() & 1);
    }
    return std::move(bytes_);
  }

 private:
  void Number(uint64_t number) {
    for (; number >= 128; number >>= 7) bytes_.push_back(static_cast<char>(number | 128));
    bytes_.push_back(static_cast<char>(number));
  }

  void Reference(Placed placed) {
    Number(written_.size() - written_.at(kernel::Pack(placed.shape->id, placed.grouping)));
  }

  void Leaf(kernel::LeafView leaf, uint32_t bits) {
    std::array<uint8_t, 256> exits;
    leaf.Expand(bits, exits.data());
    for (uint32_t first = 0, end = 0; first < 1U << bits; first = end) {
      while (end < 1U << bits && exits[end] == exits[first]) ++end;
      Number(exits[first]);
      Number(end - first);
    }
  }

  void Pair(kernel::PairView pair, const Shape& shape) {
    Reference({pair.a(), shape.left});
    for (uint32_t middle = 0; middle < pair.middles(); ++middle) {
      Reference({pair.b(middle), shape.right});
      for (uint32_t exit = 0; exit < pair.b_exits(middle); ++exit) Number(pair.Exit(middle, exit));
    }
  }

  ShapeNumbers shapes_;
  HashMap<uint64_t, uint32_t> written_;
  std::string bytes_;
};

struct Malformed {};

// Every grouping goes through the constructors, so no input can break an invariant.
class Reader {
 public:
  Reader(Manager& manager, std::string_view bytes)
      : manager_(manager), pin_(manager), bytes_(bytes) {}

  std::vector<Function> Read(std::span<const Shape* const> shapes) {
    ShapeNumbers numbers;
    for (const Shape* shape : shapes) numbers.Add(shape);
    for (uint64_t remaining = Number(UINT32_MAX); remaining > 0; --remaining) {
      const Shape* shape = numbers.shapes[Number(numbers.shapes.size())];
      const kernel::Labelled grouping = shape->is_leaf() ? Leaf(shape->bits) : Pair(*shape);
      for (size_t exit = 0; exit < grouping.labels.size(); ++exit) {
        if (grouping.labels[exit] != exit) throw Malformed();
      }
      read_.push_back({grouping.grouping, shape});
    }
    std::vector<Function> functions;
    for (const Shape* shape : shapes) {
      const Grouping grouping = Reference(shape);
      if (manager_.store().Exits(grouping) > 2) throw Malformed();
      functions.emplace_back(manager_, shape, grouping | Number(2));
    }
    if (!bytes_.empty()) throw Malformed();
    return functions;
  }

 private:
  uint32_t Number(uint64_t bound) {
    uint64_t number = 0;
    for (int shift = 0; shift < 35 && !bytes_.empty(); shift += 7) {
      const auto byte = static_cast<uint8_t>(bytes_.front());
      bytes_.remove_prefix(1);
      number |= uint64_t{byte & 127U} << shift;
      if (byte < 128 && number < bound) return number;
      if (byte < 128) break;
    }
    throw Malformed();
  }

  Grouping Reference(const Shape* shape) {
    const uint32_t ago = Number(read_.size() + 1);
    if (ago == 0 || read_[read_.size() - ago].shape != shape) throw Malformed();
    return read_[read_.size() - ago].grouping;
  }

  kernel::Labelled Leaf(uint32_t bits) {
    std::array<uint32_t, 256> exits;
    for (uint32_t value = 0; value < 1U << bits;) {
      const uint32_t exit = Number(exits.size());
      const uint32_t length = Number((1U << bits) - value + 1);
      std::fill_n(exits.begin() + value, length, exit);
      value += length;
    }
    return kernel::MakeLabelledLeaf(manager_, bits, exits.data());
  }

  kernel::Labelled Pair(const Shape& shape) {
    const Grouping a = Reference(shape.left);
    kernel::PairBuilder builder(manager_);
    kernel::Tuple return_map;
    for (uint32_t middles = manager_.store().Exits(a); middles > 0; --middles) {
      const Grouping b = Reference(shape.right);
      return_map.resize(manager_.store().Exits(b));
      for (uint32_t& exit : return_map) exit = Number(UINT32_MAX);
      builder.Add(b, return_map);
    }
    return builder.Finish(a);
  }

  Manager& manager_;
  Manager::Pin pin_;
  std::string_view bytes_;
  std::vector<Placed> read_;
};

}  // namespace

std::string WriteArchive(std::span<const Function> functions) { return Writer().Write(functions); }

std::optional<std::vector<Function>> ReadArchive(Manager& manager, std::string_view bytes,
                                                 std::span<const Shape* const> shapes) {
  try {
    return Reader(manager, bytes).Read(shapes);
  } catch (const Malformed&) {
    return std::nullopt;
  }
}

}  // namespace cflobdd
