#include "analyses/model/layout.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

namespace cflog::analyses {
namespace {

using Cells = std::vector<int>;
using Kind = Step::Kind;

// struct { char name[8]; struct { void *key, *value; } slots[3]; char note[4]; void* next; }
enum : int { kName, kKey, kValue, kNote, kNext, kAny = Layout::kWhole };
Layout Table() {
  return {.size = 72,
          .cells = {{0, 1}, {8, 8}, {16, 8}, {56, 1}, {64, 8}},
          .arrays = {{0, 8, 1, true}, {8, 48, 16, false}, {56, 4, 1, false}}};
}

TEST(Layout, MembersFoldOntoTheFirstElement) {
  EXPECT_EQ(Table().Move(kName, {Kind::kMember, 48}), Cells{kValue});
  EXPECT_EQ(Table().Move(kKey, {Kind::kMember, 8}), Cells{kValue});
  EXPECT_EQ(Table().Move(kName, {Kind::kMember, 61}), Cells{kAny});  // Padding.
  EXPECT_EQ(Table().Move(kNext, {Kind::kMember, 8}), Cells{});
}

TEST(Layout, ConstantArithmeticStaysInAnArrayOrLandsOnAMember) {
  EXPECT_EQ(Table().Move(kNote, {Kind::kAdd, -1}), Cells{kNote});
  EXPECT_EQ(Table().Move(kValue, {Kind::kAdd, 32}), Cells{kValue});
  EXPECT_EQ(Table().Move(kKey, {Kind::kAdd, -8}), Cells({kValue, kName}));
  EXPECT_EQ(Table().Move(kNext, {Kind::kAdd, -64}), Cells{kName});
  EXPECT_EQ(Table().Move(kName, {Kind::kAdd, 72}), Cells{kAny});  // One past the end.
}

TEST(Layout, UnknownArithmeticKeepsItsFieldOnlyInAFittingArray) {
  EXPECT_EQ(Table().Move(kValue, {Kind::kIndex, 16}), Cells{kValue});
  EXPECT_EQ(Table().Move(kValue, {Kind::kIndex, 8}), Cells{kAny});
  EXPECT_EQ(Table().Move(kNote, {Kind::kBytes}), Cells{kNote});
  EXPECT_EQ(Table().Move(kName, {Kind::kBytes}), Cells{kAny});
  EXPECT_EQ(Table().Move(kName, {Kind::kText}), Cells{kName});
}

TEST(Layout, UntypedMemoryRepeats) {
  const Layout layout = Layout::Untyped(16);
  EXPECT_EQ(layout.Move(3, {Kind::kMember, 8}), Cells{1});
  EXPECT_EQ(layout.Move(0, {Kind::kAdd, -4}), Cells{3});
  EXPECT_EQ(layout.Move(2, {Kind::kIndex, 32}), Cells{2});
  EXPECT_EQ(layout.Move(2, {Kind::kText}), Cells{kAny});
}

TEST(Layout, ASpanCoversExactlyTheCellsOfItsBytes) {
  std::vector<int> owner;  // Of each byte.
  owner.insert(owner.end(), 8, kName);
  for (int i = 0; i < 6; ++i) owner.insert(owner.end(), 8, i % 2 ? kValue : kKey);
  owner.insert(owner.end(), 4, kNote);
  owner.insert(owner.end(), 4, kAny);
  owner.insert(owner.end(), 8, kNext);
  for (int begin = 0; begin < 72; ++begin) {
    for (int end = begin + 1; end <= 72; ++end) {
      Cells expected;
      for (int cell = kName; cell <= kNext; ++cell) {
        if (std::count(owner.begin() + begin, owner.begin() + end, cell)) expected.push_back(cell);
      }
      if (expected.size() == 5) expected = {kAny};
      ASSERT_EQ(Table().Move(kName, {Kind::kSpan, begin, end - begin}), expected)
          << begin << " " << end;
    }
  }
}

}  // namespace
}  // namespace cflog::analyses
