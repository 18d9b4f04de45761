#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "engine/values/interner.h"
#include "engine/values/value_store.h"
#include "engine/values/value_text.h"
#include "tests/values/sample_types.h"

namespace cflog::engine::sample {
namespace {

TEST(Interner, NumbersStringsInFirstSeenOrderAndNeverMovesThem) {
  Interner interner;
  const std::string_view first = interner[interner.Intern("0")];
  for (int round = 0; round < 2; ++round) {
    for (uint32_t i = 0; i < 20'000; ++i) ASSERT_EQ(interner.Intern(std::to_string(i)), i);
  }
  EXPECT_EQ(interner[0].data(), first.data());
  EXPECT_EQ(interner[12'345], "12345");
  EXPECT_EQ(interner.Find("20000"), std::nullopt);

  const std::string large = std::string(3 << 20, 'x') + '\0' + 'y';
  EXPECT_EQ(interner[interner.Intern(large)], large);
  EXPECT_STREQ(interner[interner.Intern("")].data(), "");
}

TEST(Interner, TellsApartStringsWithOneHash) {
  Interner interner;
  for (const char* text : {"a", "b", "c"}) interner.Intern(text, 7);
  std::vector<Interner::Lookup> lookups = {{"c", 7}, {"d", 7}, {"a", 7}, {"a", 8}};
  interner.FindAll(lookups);
  EXPECT_EQ(lookups[0].id, 2);
  EXPECT_EQ(lookups[1].id, Interner::kAbsent);
  EXPECT_EQ(lookups[2].id, 0);
  EXPECT_EQ(lookups[3].id, Interner::kAbsent);
}

TEST(ValueStore, GivesEqualValuesEqualWords) {
  ValueStore values;
  const core::Limbs fields = {5, 0};
  EXPECT_EQ(values.InternRecord(fields), 1);
  EXPECT_EQ(values.InternRecord({}), 2);
  EXPECT_EQ(values.FindRecord(fields), 1);
  EXPECT_EQ(values.InternWide(fields), values.Intern(core::Limbs{5}));
  EXPECT_EQ(values.Find(std::string("unseen")), std::nullopt);
  EXPECT_FALSE(values.IsRecord(kNil));
  EXPECT_EQ(values.symbol(99), "");
}

class ValueText : public testing::Test {
 protected:
  // The text printed for what `text` parses to, or the parser's complaint.
  std::string Reprint(core::TypeId type, std::string_view text,
                      NestedSymbols nested = NestedSymbols::kBare) {
    const absl::StatusOr<core::Word> word = ParseValue(program_, values_, type, text);
    if (!word.ok()) return std::string(word.status().message());
    std::string printed;
    AppendValue(program_, values_, type, *word, &printed, nested);
    return printed;
  }

  void ExpectAscending(core::TypeId type, const std::vector<std::string>& texts) {
    std::vector<core::Word> words(texts.size());
    for (size_t i = texts.size(); i-- > 0;)
      words[i] = ParseValue(program_, values_, type, texts[i]).value();
    for (size_t i = 0; i < words.size(); ++i) {
      for (size_t j = 0; j < words.size(); ++j) {
        EXPECT_TRUE(CompareValues(program_, values_, type, words[i], words[j]) == (i <=> j))
            << i << " " << j;
      }
    }
  }

  core::Program program_ = ProgramWithTypes();
  ValueStore values_;
};

struct TextCase {
  core::TypeId type;
  const char* text;
  const char* expected;
};

TEST_F(ValueText, ReadsAndPrints) {
  for (const auto& [type, text, expected] : std::initializer_list<TextCase>{
           {kNumber, " +12 ", "12"},
           {kNumber, "010", "10"},
           {kNumber, "-0x1F", "-31"},
           {kNumber, "-9223372036854775808", "-9223372036854775808"},
           {kUnsigned, "0b101", "5"},
           {kUnsigned, "0xffffffffffffffff", "18446744073709551615"},
           {kFloat, "0.1", "0.10000000000000001"},
           {kFloat, "-0", "-0"},
           {kFloat, "1E22", "1e+22"},
           {kFloat, "0x1p3", "8"},
           {kFloat, "-inf", "-inf"},
           {kSymbol, " a\tb ", " a\tb "},
           {kWide, "0xfffffffffffffffffffffffff", "1267650600228229401496703205375"},
           {kWide, "007", "7"},
           {kList, " [ 1 ,[2,nil ] ] ", "[1, [2, nil]]"},
           {kPair, "[nil (a), 2]", "[nil (a), 2]"},
           {kPair, R"(["a,\"]", 2])", R"([a,"], 2])"},
           {kShape, "$Box(a, $Box(, $No_Shape()))", "$Box(a, $Box(, $No_Shape))"},
       }) {
    EXPECT_EQ(Reprint(type, text), expected);
  }
  const char* awkward = R"(["\\,\"]", 2])";
  EXPECT_EQ(Reprint(kPair, awkward, NestedSymbols::kQuoted), awkward);
}

TEST_F(ValueText, SaysWhyTextIsNoValue) {
  for (const auto& [type, text, expected] : std::initializer_list<TextCase>{
           {kNumber, "", "expected an integer but found nothing"},
           {kNumber, "0x", "is not an integer"},
           {kNumber, "1.5", "declare the column as float"},
           {kNumber, "1 000", "thousands separators"},
           {kNumber, "9223372036854775808", "out of range for a 64-bit number"},
           {kUnsigned, "-1", "out of range for a 64-bit unsigned, 0 to"},
           {kFloat, "1,5", "decimal comma"},
           {kFloat, "--1", "is not a float"},
           {kFloat, "1e999", "out of range"},
           {kWide, "0x10000000000000000000000000", "out of range for bits(100)"},
           {kList, "[1]", "expected ',' and the field tail"},
           {kList, "[1, nil, 2]", "expected ']'"},
           {kList, "nil]", "expected the end of the value"},
           {kPair, "[\"a\\", "expected a closing quote"},
           {kShape, "nil", "expected '$'"},
           {kShape, "$Box", "the fields of $Box"},
           {kShape, "$Ball(1)", "Shape has no branch \"Ball\""},
       }) {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, expected, Reprint(type, text));
  }
}

TEST_F(ValueText, FollowsTheWordSize) {
  program_.word_bits = 32;
  EXPECT_EQ(Reprint(kNumber, "-2147483648"), "-2147483648");
  EXPECT_EQ(ParseValue(program_, values_, kNumber, "-1").value(), 0xffffffff);
  EXPECT_EQ(Reprint(kFloat, "0.1"), "0.100000001");
  EXPECT_FALSE(ParseValue(program_, values_, kNumber, "2147483648").ok());
  EXPECT_FALSE(ParseValue(program_, values_, kFloat, "1e39").ok());
}

TEST_F(ValueText, OrdersByValueNotByIdentifier) {
  ExpectAscending(kNumber, {"-5", "0", "3"});
  ExpectAscending(kFloat, {"-inf", "-1", "-0", "0", "0.5", "inf", "nan"});
  ExpectAscending(kSymbol, {"", "Z", "a", "ab", "é"});
  ExpectAscending(kWide, {"0", "9", "0x10000000000000000", "0x10000000000000001"});
  ExpectAscending(kList, {"nil", "[-1, [9, nil]]", "[1, nil]", "[1, [0, nil]]"});
  ExpectAscending(kShape, {"$Box(a, $No_Shape)", "$Box(b, $No_Shape)", "$No_Shape"});
}

TEST_F(ValueText, HandlesAVeryLongList) {
  const std::string list = LongList(100'000);
  EXPECT_TRUE(Reprint(kList, list) == list);
  ExpectAscending(kList, {LongList(99'999), list});
}

TEST_F(ValueText, EndsOnARecordThatACastMadeCyclic) {
  const core::Word cyclic = values_.InternRecord(core::Limbs{7, 1});
  const core::Word other = values_.InternRecord(core::Limbs{7, 2});
  std::string text;
  AppendValue(program_, values_, kList, cyclic, &text);
  EXPECT_EQ(text, "[7, [7, nil]]");
  EXPECT_TRUE(std::is_lt(CompareValues(program_, values_, kList, cyclic, other)));
}

// Types share words, so a pair of numbers can give a list its word before the tail has one.
TEST_F(ValueText, ReadsARecordThatIsOlderThanItsField) {
  const core::Word high = values_.InternRecord(core::Limbs{7, 3});
  const core::Word low = values_.InternRecord(core::Limbs{7, 4});
  ASSERT_EQ(values_.InternRecord(core::Limbs{9, kNil}), 3);
  ASSERT_EQ(values_.InternRecord(core::Limbs{8, kNil}), 4);
  std::string text;
  AppendValue(program_, values_, kList, high, &text);
  EXPECT_EQ(text, "[7, [9, nil]]");
  EXPECT_TRUE(std::is_lt(CompareValues(program_, values_, kList, low, high)));
}

}  // namespace
}  // namespace cflog::engine::sample
