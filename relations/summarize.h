// Group-by on a diagram: each distinct group is a sub-diagram, and is looked at once.
#pragma once

#include <optional>
#include <span>

#include "absl/functional/function_ref.h"
#include "cflobdd/kernel/path_counter.h"
#include "relations/arithmetic.h"
#include "relations/relation.h"

namespace cflog::relations {

// The rows that share a key, without the key's columns. Never empty.
class Group {
 public:
  Group(Relation rows, cflobdd::kernel::PathCounter<cflobdd::Natural>* shared_counter)
      : rows_(std::move(rows)), shared_counter_(shared_counter) {}

  const Relation& rows() const { return rows_; }
  cflobdd::Natural Size() const;
  // These two are for a group of one column.
  Integer Min(IntegerType type) const { return Extreme(type, 0); }
  Integer Max(IntegerType type) const { return Extreme(type, 255); }

 private:
  Integer Extreme(IntegerType type, uint8_t flip) const;

  Relation rows_;
  cflobdd::kernel::PathCounter<cflobdd::Natural>* shared_counter_;
};

// A row of `keys` and `result` for each group that `summary` gives a value for. The keys are
// enumerated only if they are interleaved with other columns.
Relation Summarize(const Relation& relation, std::span<const Column> keys, Column result,
                   absl::FunctionRef<std::optional<Integer>(const Group&)> summary);

}  // namespace cflog::relations
