#include "cflobdd/kernel/terminals.h"

#include "cflobdd/kernel/pair_product.h"

namespace cflobdd::kernel {

Refinement Refine(Manager& manager, std::span<const Grouping> operands) {
  if (operands.empty()) return {};
  const size_t earlier = operands.size() - 1;
  const Refinement before = Refine(manager, operands.first(earlier));
  const Product product = PairProduct(manager, before.grouping, operands.back());
  Refinement result{product.grouping, {}};
  for (uint32_t exit = 0; exit < product.exits(); ++exit) {
    const uint32_t* first = before.exits.data() + earlier * product.first(exit);
    result.exits.insert(result.exits.end(), first, first + earlier);
    result.exits.push_back(product.second(exit));
  }
  return result;
}

Labelled Tabulate(Manager& manager, const Shape& shape, std::span<const uint32_t> labels) {
  if (shape.is_leaf()) return MakeLabelledLeaf(manager, shape.bits, labels.data());
  const size_t block = size_t{1} << shape.right->bits;
  TupleNumbering<uint32_t> blocks;
  Tuple block_numbers;
  for (size_t start = 0; start < labels.size(); start += block) {
    block_numbers.push_back(blocks.Number(labels.subspan(start, block)));
  }
  PairBuilder builder(manager);
  for (uint32_t number = 0; number < blocks.size(); ++number) {
    const Labelled b = Tabulate(manager, *shape.right, blocks[number]);
    builder.Add(b.grouping, b.labels);
  }
  return builder.Finish(Tabulate(manager, *shape.left, block_numbers).grouping);
}

}  // namespace cflobdd::kernel
