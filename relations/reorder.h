// Moves a relation to another layout.
#pragma once

#include "relations/relation.h"

namespace cflog::relations {

// `target` has the same columns, in any order, interleaving and domains. Rows that a narrower
// domain cannot hold are dropped.
//
// A relation that compresses is rearranged symbolically. One that does not is rebuilt from its
// rows, as is any whose interleaved columns must part.
Relation Reorder(const Relation& relation, const Layout& target);

// Whether Reorder can do without enumerating.
bool CanReorderSymbolically(const Layout& source, const Layout& target);

}  // namespace cflog::relations
