// Memory, interruption and misuse.
#include "cflobdd/manager.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <stdexcept>

#include "cflobdd/function.h"

namespace cflobdd {
namespace {

// Pairs each variable of the first half with one of the second, which needs 2^pairs vertices.
Function DistantPairs(Manager& manager, uint64_t pairs) {
  const Shape* shape = manager.shapes().Balanced(3, 8);
  Function result = Function::Constant(manager, shape, true);
  for (uint64_t i = 0; i < pairs; ++i) {
    result = result &
             (Function::Variable(manager, shape, i) ^ Function::Variable(manager, shape, 32 + i));
  }
  return result;
}

TEST(ManagerTest, CollectionFreesExactlyWhatNoHandleReaches) {
  Manager manager;
  const Function kept = DistantPairs(manager, 6);
  manager.CollectGarbage();
  const size_t live = manager.store().groupings();
  DistantPairs(manager, 12);
  EXPECT_GT(manager.store().groupings(), live);
  manager.CollectGarbage();
  EXPECT_EQ(manager.store().groupings(), live);
  EXPECT_TRUE(kept == DistantPairs(manager, 6));
}

TEST(ManagerTest, StaysUsableAfterReachingItsMemoryLimit) {
  Manager manager;
  const Function kept = DistantPairs(manager, 4);
  manager.memory().set_limit(4 << 20);
  EXPECT_THROW(DistantPairs(manager, 30), MemoryLimitExceeded);
  EXPECT_LE(manager.memory().used(), 4 << 20);
  manager.ReleaseMemory();
  EXPECT_TRUE(kept == DistantPairs(manager, 4));
  EXPECT_TRUE(kept.Count() == Natural::PowerOfTwo(60));
}

TEST(ManagerTest, AMonitorCanAbandonAnOperation) {
  Manager manager;
  manager.set_monitor([] { throw std::runtime_error("enough"); });
  EXPECT_THROW(DistantPairs(manager, 30), std::runtime_error);
  manager.set_monitor(nullptr);
  EXPECT_EQ(DistantPairs(manager, 10).FindViolation(), std::nullopt);
}

TEST(ManagerTest, RefusesOperandsThatDoNotFit) {
  Manager manager;
  const Function f = Function::Variable(manager, manager.shapes().Leaf(2), 0);
  const Function g = Function::Variable(manager, manager.shapes().Leaf(3), 0);
  EXPECT_THROW(f & g, std::invalid_argument);
  EXPECT_THROW(f.Exists({2}), std::invalid_argument);
  EXPECT_THROW(f({true}), std::invalid_argument);
}

TEST(ManagerTest, TheCheckerFindsEqualMiddleVertices) {
  Manager manager;
  const Shape* leaf = manager.shapes().Leaf(1);
  const kernel::Edge fork = Function::Variable(manager, leaf, 0).root().get();
  uint32_t* record = manager.store().Draft(4);
  record[0] = PairHeader(kernel::Form::kBooleanPair, 2);
  record[1] = record[2] = record[3] = fork;
  const Function broken(manager, manager.shapes().Pair(leaf, leaf), manager.store().Intern(4));
  EXPECT_THAT(broken.FindViolation().value_or(""), testing::HasSubstr("middle vertices are equal"));
}

TEST(ManagerTest, DrawsConnectionsAndReturnMaps) {
  Manager manager;
  const Shape* shape = manager.shapes().Balanced(1);
  const std::string drawing = Function::Equality(manager, shape).ToGraphviz();
  EXPECT_THAT(drawing, testing::HasSubstr("exit 0 = true\\lexit 1 = false"));
  EXPECT_THAT(drawing, testing::HasSubstr("<m0>m0 → 0 1|<m1>m1 → 1 0"));
}

}  // namespace
}  // namespace cflobdd
