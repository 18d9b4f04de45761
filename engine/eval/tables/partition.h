// The classes of an equivalence relation, by union-find. Closing one by its rules would take a
// round for each doubling of a path, through relations that need not compress as the result does.
#pragma once

#include <cstdint>
#include <vector>

#include "engine/eval/tables/table.h"

namespace cflog::engine {

class Partition {
 public:
  // Both columns of `table` have one type.
  Partition(Workspace& workspace, Table& table);

  void Reset();
  void Add(const Word* pair);
  void Add(const relations::Relation& pairs);
  // Writes the pairs of the classes that have changed.
  void Settle();

 private:
  struct Element {
    uint32_t parent;
    uint32_t next;  // The members of a class form a ring.
    uint32_t size;
  };

  uint32_t Intern(const Word* value);
  uint32_t Root(uint32_t element);
  void Unite(uint32_t first, uint32_t second);
  cflobdd::MeteredVector<Word> Members(uint32_t root) const;
  void InsertPairs(uint32_t root);
  void AddSquares(std::span<const uint32_t> roots);

  Workspace& workspace_;
  Table& table_;
  size_t width_;  // Of one value, in cells.
  RowSet values_;
  cflobdd::MeteredVector<Element> elements_;
  cflobdd::MeteredVector<uint32_t> changed_;
};

}  // namespace cflog::engine
