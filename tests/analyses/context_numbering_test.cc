#include "cflog/context_numbering.h"

#include <gtest/gtest.h>

#include <bit>
#include <random>
#include <set>
#include <vector>

namespace cflog {
namespace {

using Naturals = std::vector<Natural>;

TEST(ContextNumbering, PlacesLargerCallersFirstOnAlignedRanges) {
  // 0 calls 1 three times; 0 and then 1, twice, call 2.
  const std::vector<CallEdge> edges = {{0, 1}, {0, 1}, {0, 1}, {0, 2}, {1, 2}, {1, 2}};
  const ContextNumbering numbering = NumberContexts(3, edges).value();
  EXPECT_EQ(numbering.offsets, Naturals({0, 1, 2, 7, 0, 4}));
  EXPECT_EQ(numbering.contexts, Naturals({1, 3, 8}));
  EXPECT_EQ(numbering.bits, 4);
}

TEST(ContextNumbering, ACycleSharesItsContexts) {
  const std::vector<CallEdge> edges = {{0, 1}, {0, 2}, {1, 2}, {2, 1}, {2, 2}, {2, 3}};
  const ContextNumbering numbering = NumberContexts(4, edges).value();
  EXPECT_EQ(numbering.offsets, Naturals({0, 1, 0, 0, 0, 0}));
  EXPECT_EQ(numbering.contexts, Naturals({1, 2, 2, 2}));
}

TEST(ContextNumbering, AnEntryThatIsAlsoCalledHasAContextOfItsOwn) {
  const std::vector<CallEdge> edges = {{0, 1}};
  const std::vector<size_t> entries = {0, 1};
  EXPECT_EQ(NumberContexts(3, edges, entries).value().contexts, Naturals({1, 2, 1}));
}

TEST(ContextNumbering, CountsBeyond64Bits) {
  std::vector<CallEdge> edges;
  for (size_t f = 0; f < 130; ++f) edges.insert(edges.end(), 2, {f, f + 1});
  const ContextNumbering numbering = NumberContexts(131, edges).value();
  EXPECT_EQ(numbering.contexts[130], Natural::FromWords({0, 0, 4}));
  EXPECT_EQ(numbering.offsets.back(), Natural::FromWords({0, 0, 2}));
  EXPECT_EQ(numbering.bits, 131);
}

TEST(ContextNumbering, TakesALongChain) {
  std::vector<CallEdge> edges;
  for (size_t f = 0; f < 100'000; ++f) edges.push_back({f, f + 1});
  EXPECT_EQ(NumberContexts(100'001, edges).value().contexts.back(), Natural(1));
}

TEST(ContextNumbering, ChecksItsInput) {
  EXPECT_TRUE(NumberContexts(0, {}).value().contexts.empty());
  EXPECT_FALSE(NumberContexts(1, std::vector<CallEdge>{{0, 1}}).ok());
  EXPECT_FALSE(NumberContexts(1, {}, std::vector<size_t>{1}).ok());
}

TEST(ContextNumbering, GivesEachCallPathItsOwnNumber) {
  constexpr size_t kFunctions = 9;
  for (unsigned seed = 0; seed < 100; ++seed) {
    std::mt19937 random(seed);
    std::vector<CallEdge> edges;  // By callee, and each after the calls of its caller.
    for (size_t callee = 1; callee < kFunctions; ++callee) {
      for (size_t n = 1 + random() % 4; n > 0; --n) edges.push_back({random() % callee, callee});
    }
    const ContextNumbering numbering = NumberContexts(kFunctions, edges).value();
    std::vector<std::set<uint64_t>> paths(kFunctions);
    paths[0] = {0};
    for (size_t i = 0; i < edges.size(); ++i) {
      const auto [caller, callee] = edges[i];
      const uint64_t offset = numbering.offsets[i].ToUint64().value();
      ASSERT_EQ(offset % std::bit_ceil(numbering.contexts[caller].ToUint64().value()), 0) << seed;
      for (uint64_t context : paths[caller]) {
        ASSERT_TRUE(paths[callee].insert(context + offset).second) << seed;
        ASSERT_LT(Natural(context + offset), numbering.contexts[callee]) << seed;
      }
    }
  }
}

}  // namespace
}  // namespace cflog
