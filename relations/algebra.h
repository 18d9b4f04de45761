// Relational algebra. Operands may have any layouts; those that disagree are reordered first.
#pragma once

#include <span>

#include "relations/relation.h"
#include "relations/row_format.h"

namespace cflog::relations {

// Of relations with the same columns. The result follows the order of `first` unless it is empty.
Relation Union(const Relation& first, const Relation& second);
Relation Intersect(const Relation& first, const Relation& second);
Relation Difference(const Relation& first, const Relation& second);
bool Equal(const Relation& first, const Relation& second);

// The natural join, projected onto the columns among `keep`, as one operation.
Relation Join(const Relation& first, const Relation& second, std::span<const Column> keep);
// The same in a chosen layout for all the columns of both.
Relation Join(const Relation& first, const Relation& second, std::span<const Column> keep,
              const Layout& joint);

// The rows of `rows` that agree with none of `excluded`, whose columns it has, projected.
Relation Antijoin(const Relation& rows, const Relation& excluded, std::span<const Column> keep);

Relation Project(const Relation& relation, std::span<const Column> keep);

// The rows that have the values of `row` in the columns of `format`.
Relation Select(const Relation& relation, const RowFormat& format, std::span<const Word> row);

}  // namespace cflog::relations
