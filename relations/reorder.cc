#include "relations/reorder.h"

#include <algorithm>
#include <bit>

#include "cflobdd/kernel/join.h"
#include "cflobdd/kernel/spine.h"
#include "relations/rows.h"

namespace cflog::relations {
namespace {

using cflobdd::kernel::Edge;

constexpr double kRowsPerVertexToRebuild = 6;
// Interleaving symbolically costs a pass for each distinct set of values.
constexpr double kRowsToRebuildForInterleaving = 1e5;

size_t LevelCount(const Block& block) { return block.domain.balanced ? 1 : block.domain.bytes; }

Columns ColumnsOf(const Block& block) { return {block.columns.begin(), block.columns.end()}; }

// Edits a diagram block by block, and keeps track of its layout.
class Rearranger {
 public:
  explicit Rearranger(const Relation& relation)
      : universe_(relation.universe()),
        blocks_(relation.layout().blocks),
        spine_(relation.root(), universe_.Levels(blocks_)) {}

  Relation MoveTo(const Layout& target) {
    for (size_t place = 0; place < target.blocks.size(); ++place) {
      const Block& wanted = target.blocks[place];
      size_t parts = 0;
      for (size_t block = place; block < blocks_.size(); ++block) {
        if (target.BlockOf(blocks_[block].columns[0]) != place) continue;
        for (size_t at = block; at > place + parts; --at) SwapWithPrevious(at);
        ++parts;
      }
      for (size_t part = place; part < place + parts; ++part) {
        SetDomain(part, wanted.domain);
        PermuteLanes(part, Layout{{wanted}}.Only(ColumnsOf(blocks_[part])).blocks[0]);
      }
      for (; parts > 1; --parts) ZipWithNext(place, wanted);
    }
    return {universe_, target, spine_.root().get()};
  }

 private:
  size_t FirstLevel(size_t block) const {
    size_t level = 0;
    for (size_t earlier = 0; earlier < block; ++earlier) level += LevelCount(blocks_[earlier]);
    return level;
  }

  void SwapWithPrevious(size_t block) {
    const size_t top = FirstLevel(block - 1);
    for (size_t moved = 0; moved < LevelCount(blocks_[block]); ++moved) {
      for (size_t i = LevelCount(blocks_[block - 1]); i-- > 0;) spine_.Swap(top + moved + i);
    }
    std::swap(blocks_[block - 1], blocks_[block]);
  }

  void SetDomain(size_t block, Domain target) {
    Domain& domain = blocks_[block].domain;
    const size_t level = FirstLevel(block);
    if (!domain.balanced && target.balanced) {
      ResizeChain(level, domain, std::min(std::bit_ceil(domain.bytes), target.bytes));
      for (size_t levels = domain.bytes; levels > 1; levels /= 2) {
        for (size_t pair = 0; pair < levels / 2; ++pair) spine_.Fuse(level + pair);
      }
      domain.balanced = true;
    }
    if (domain.balanced && !target.balanced) {
      ResizeBalanced(level, domain, std::min(std::bit_ceil(target.bytes), domain.bytes));
      for (size_t levels = 1; levels < domain.bytes; levels *= 2) {
        for (size_t pair = levels; pair-- > 0;) spine_.Unfuse(level + pair);
      }
      domain.balanced = false;
    }
    if (domain.balanced) return ResizeBalanced(level, domain, target.bytes);
    ResizeChain(level, domain, target.bytes);
  }

  void ResizeChain(size_t level, Domain& domain, uint32_t bytes) {
    for (; domain.bytes < bytes; ++domain.bytes) spine_.InsertZeros(level, spine_.levels()[level]);
    for (; domain.bytes > bytes; --domain.bytes) spine_.RestrictToZeros(level);
  }

  void ResizeBalanced(size_t level, Domain& domain, uint32_t bytes) {
    for (; domain.bytes < bytes; domain.bytes *= 2) {
      spine_.InsertZeros(level, spine_.levels()[level]);
      spine_.Fuse(level);
    }
    for (; domain.bytes > bytes; domain.bytes /= 2) {
      spine_.Unfuse(level);
      spine_.RestrictToZeros(level);
    }
  }

  void PermuteLanes(size_t block, const Block& permuted) {
    if (blocks_[block] == permuted) return;
    const Columns before = Layout{blocks_}.columns();
    blocks_[block] = permuted;
    const Columns after = Layout{blocks_}.columns();
    const auto* plan = universe_.PlanOf(std::span(blocks_).subspan(block), {before, {}, after});
    spine_.Rewrite(FirstLevel(block), [&](Edge edge) {
      return Join(universe_.manager(), *plan, edge, cflobdd::kernel::kTrue);
    });
  }

  void ZipWithNext(size_t block, const Block& wanted) {
    const Columns first = ColumnsOf(blocks_[block]);
    const Columns second = ColumnsOf(blocks_[block + 1]);
    Columns both = first;
    both.insert(both.end(), second.begin(), second.end());
    const Layout zipped = Layout{{wanted}}.Only(both);
    both = zipped.columns();
    spine_.Zip(FirstLevel(block), *universe_.PlanOf(zipped.blocks, {first, second, both}));
    blocks_[block] = zipped.blocks[0];
    blocks_.erase(blocks_.begin() + block + 1);
  }

  Universe& universe_;
  std::vector<Block> blocks_;
  cflobdd::kernel::Spine spine_;
};

Relation Rebuild(const Relation& relation, const Layout& target) {
  const RowFormat format(relation.layout());
  const bool narrows = std::any_of(target.blocks.begin(), target.blocks.end(), [&](const Block& b) {
    return std::any_of(b.columns.begin(), b.columns.end(), [&](Column column) {
      return relation.layout().DomainOf(column).bytes > b.domain.bytes;
    });
  });
  BulkBuilder builder(relation.universe(), target, format);
  builder.Reserve(static_cast<size_t>(std::min(relation.Measure().rows, 1e8)));
  ForEachRow(relation, format, [&](const Word* row) {
    if (!narrows || builder.Fits(row)) builder.Add(row);
    return true;
  });
  return builder.Finish();
}

bool RebuildingIsCheaper(const Relation& relation, const Layout& target) {
  const Layout& source = relation.layout();
  const bool interleaves = source.blocks.size() != target.blocks.size();
  if (!interleaves && source.columns() == target.columns()) return false;
  const Extent& extent = relation.Measure();
  return extent.rows <= kRowsPerVertexToRebuild * extent.vertices ||
         (interleaves && extent.rows <= kRowsToRebuildForInterleaving);
}

}  // namespace

bool CanReorderSymbolically(const Layout& source, const Layout& target) {
  return std::all_of(source.blocks.begin(), source.blocks.end(), [&](const Block& block) {
    if (!block.interleaved()) return true;
    const Layout image = target.Only(ColumnsOf(block));
    return image.blocks.size() == 1 && (block.columns.size() <= cflobdd::kMaxLeafBits ||
                                        image.blocks[0].columns == block.columns);
  });
}

Relation Reorder(const Relation& relation, const Layout& target) {
  if (relation.layout() == target) return relation;
  if (relation.empty()) return Relation::Empty(relation.universe(), target);
  if (!CanReorderSymbolically(relation.layout(), target) || RebuildingIsCheaper(relation, target)) {
    return Rebuild(relation, target);
  }
  return Rearranger(relation).MoveTo(target);
}

}  // namespace cflog::relations
