// Natural and Value, apart from any database.

#include <limits>

#include "tests/api/support.h"

namespace cflog::test {
namespace {

TEST(NaturalTest, ConvertsExactly) {
  const Natural large = Must(Natural::FromDecimal("340282366920938463463374607431768211457"));
  EXPECT_THAT(large.words(), testing::ElementsAre(1, 0, 1));
  EXPECT_EQ(large.ToString(), "340282366920938463463374607431768211457");
  EXPECT_EQ(large.ToDouble(), 0x1p128);
  EXPECT_FALSE(large.ToUint64());
  EXPECT_GT(large, UINT64_MAX);
  EXPECT_LT(large, Natural::FromWords({0, 1, 1}));
  EXPECT_EQ(Natural::FromWords({7, 0, 0}), 7);
  EXPECT_EQ(Must(Natural::FromDecimal("010")), 10);
  EXPECT_EQ(Natural().ToString(), "0");
  for (const char* bad : {"", "-1", "1.0", "0x10", " 1"}) {
    EXPECT_FALSE(Natural::FromDecimal(bad).ok()) << bad;
  }
}

TEST(ValueTest, IntegersForgetTheirCppType) {
  EXPECT_EQ(Value(uint8_t{5}), Value(Natural(5)));
  EXPECT_EQ(Value(UINT64_MAX), Value(Natural(UINT64_MAX)));
  EXPECT_EQ(Value(UINT64_MAX).ToUint64(), UINT64_MAX);
  EXPECT_FALSE(Value(UINT64_MAX).ToInt64());
  EXPECT_FALSE(Value(-1).ToUint64());
  EXPECT_FALSE(Value(-1).ToNatural());
  EXPECT_FALSE(Value("1").ToInt64());
  EXPECT_EQ(Value(3).ToDouble(), 3.0);
}

TEST(ValueTest, OrdersAndPrints) {
  const std::vector<std::pair<Value, std::string>> ascending = {
      {Value(), "nil"},
      {INT64_MIN, "-9223372036854775808"},
      {0, "0"},
      {UINT64_MAX, "18446744073709551615"},
      {Natural::FromWords({0, 1}), "18446744073709551616"},
      {-std::numeric_limits<double>::infinity(), "-inf"},
      {0.1, "0.1"},
      {2.0, "2.0"},
      {1e100, "1.0e+100"},
      {"", R"("")"},
      {"a\t\"\\", R"("a\t\"\\")"},
      {"é", R"("é")"},
      {Value::Record({}), "[]"},
      {Value::Record({1}), "[1]"},
      {Value::Record({1, Value::Record({2, "b"}), 9}), R"([1, [2, "b"], 9])"},
      {Value::Record({1, Value::Record({2, "c"}), 0}), R"([1, [2, "c"], 0])"},
      {Value::Branch("A", {9}), "$A(9)"},
      {Value::Branch("B"), "$B()"},
  };
  for (size_t i = 0; i < ascending.size(); ++i) {
    EXPECT_EQ(ascending[i].first.ToString(), ascending[i].second);
    for (size_t j = 0; j < ascending.size(); ++j) {
      EXPECT_TRUE((ascending[i].first <=> ascending[j].first) == (i <=> j)) << i << " " << j;
    }
  }
}

TEST(ValueTest, NestsDeeperThanTheStack) {
  constexpr size_t kLength = 200'000;
  const auto list = [](int last) {
    Value value = Value::Record({last, Value()});
    for (size_t i = 1; i < kLength; ++i) value = Value::Record({0, value});
    return value;
  };
  const Value first = list(1);
  EXPECT_TRUE(first < list(2));
  EXPECT_EQ(first.ToString().size(), 5 * kLength + 3);
}

}  // namespace
}  // namespace cflog::test
