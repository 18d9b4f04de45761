// Relations beside plain sets of rows, which the tests compare them with.
#pragma once

#include <algorithm>
#include <map>
#include <random>
#include <set>
#include <vector>

#include "gtest/gtest.h"
#include "relations/algebra.h"
#include "relations/reorder.h"
#include "relations/rows.h"

namespace cflog::relations {

using PlainRow = std::map<Column, Word>;
using PlainRows = std::set<PlainRow>;

class RelationFixture : public testing::Test {
 protected:
  Relation Build(const Columns& columns, const PlainRows& rows) {
    RowFormat format;
    for (const Column column : columns) format.Add(column);
    std::vector<Word> words;
    for (const PlainRow& row : rows) {
      for (const Column column : columns) words.push_back(row.at(column));
    }
    return FromRows(universe, NarrowestLayout(format, words), format, words, rows.size());
  }

  // Also checks the diagram's invariants and its size.
  static PlainRows Read(const Relation& relation) {
    EXPECT_TRUE(relation.layout().IsValid());
    EXPECT_EQ(relation.diagram().FindViolation(), std::nullopt);
    const RowFormat format(relation.layout());
    PlainRows rows;
    ForEachRow(relation, format, [&](const Word* words) {
      PlainRow row;
      for (const Field& field : format.fields()) row[field.column] = words[field.offset];
      EXPECT_TRUE(rows.insert(row).second);
      return true;
    });
    EXPECT_EQ(relation.Size().ToUint64(), rows.size());
    return rows;
  }

  cflobdd::Manager manager;
  Universe universe{manager};
  std::mt19937_64 random{1};
};

}  // namespace cflog::relations
