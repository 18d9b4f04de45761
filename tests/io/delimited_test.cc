#include "tests/io/io_fixture.h"

namespace cflog::engine::sample {
namespace {

using namespace std::string_literals;

std::string Utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8 : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8);
  }
  return bytes;
}

TEST_F(IoTest, ReadsFilesAsPeopleSaveThem) {
  Declare({kSymbol, kNumber, kSymbol});
  const Rows clean = {{"é", "1", " x "}, {"😀", "-2", "y"}};
  for (const std::string& bytes : {
           "é\t1\t x \n😀\t-2\ty\n"s,
           "é\t1\t x \n😀\t-2\ty"s,
           "\xEF\xBB\xBFé\t1\t x \n😀\t-2\ty\n"s,
           "é\t1\t x \r\n😀\t-2\ty\r\n"s,
           "é\t1\t x \r😀\t-2\ty\r"s,
           "\n\r\né\t1\t x \n  \n\t\t\n😀\t-2\ty\n\n"s,
           "é\t 1\t x \n😀\t -2 \ty\n"s,
           Utf16(u"\uFEFFé\t1\t x \r\n😀\t-2\ty\r\n", false),
           Utf16(u"\uFEFFé\t1\t x \n😀\t-2\ty", true),
           Utf16(u"é\t1\t x \n😀\t-2\ty\n", false),
           Utf16(u"é\t1\t x \n😀\t-2\ty\n", true),
       }) {
    EXPECT_EQ(ReadFacts(bytes), clean) << error_;
  }
  EXPECT_EQ(warnings_, "");
}

TEST_F(IoTest, DecodesUtf16AcrossBuffers) {
  Declare({kSymbol});
  std::u16string text = u"\uFEFF";
  for (int i = 0; i < 5000; ++i) text += u"😀\n";
  EXPECT_EQ(ReadFacts(Utf16(text, false)), Rows(5000, {"😀"}));
  ReadFacts(Utf16(text, false) + 'x');
  EXPECT_MENTIONS(error_, "line 5001 is not valid UTF-16LE");
}

TEST_F(IoTest, KeepsTheBytesOfSymbols) {
  Declare({kSymbol, kSymbol});
  EXPECT_EQ(ReadFacts("\xE9 \t\"q\"\n\ta\rb\0c\n"s), (Rows{{"\xE9 ", "\"q\""}, {"", "a\rb\0c"s}}));
}

TEST_F(IoTest, NamesThePlaceCauseAndCureOfABadLine) {
  Declare({kSymbol, kNumber, kFloat});
  struct Case {
    std::string bytes;
    std::vector<std::string> parts;
    Options options = {};
  };
  for (const auto& [bytes, parts, options] : std::vector<Case>{
           {"x,1,2\n", {"r.facts:1:6: error: column 2 is missing", "delimiter=\",\""}},
           {"x;1;2,5\n", {"delimiter=\";\""}},
           {"x\t1\t2\nx 1 2\n", {"r.facts:2:", "delimiter=\" \""}},
           {"\"x\",1,2\n", {"rfc4180=true"}},
           {"name\tsize\tweight\n", {"r.facts:1:6: error: column 2 (b of r)", "headers=true"}},
           {"Sizes\t\t\nx\t1\t2\n", {"r.facts:1:7:", "headers=true"}},
           {"Sizes\nx\t1\t2\n", {"r.facts:1:", "headers=true"}},
           {"x\t1\t2\n\ny\t1\t2,5\n", {"r.facts:3:5: error: column 3 (c of r)", "decimal comma"}},
           {"x\t99999999999999999999\t2\n", {"r.facts:1:3:", "out of range"}},
           {"x\t1\t2\ny\t1\n", {"r.facts:2:4: error: column 3 is missing: r needs 3 columns"}},
           {"x\t\"1\"\t2\n", {"rfc4180=true"}},
           {"x,1,2\n\"y,1,2\nz\n", {"r.facts:2:1:", "never closes"}, {{"rfc4180", "true"}}},
           {"\"x\"y,1,2\n", {"follows the closing quote"}, {{"rfc4180", "true"}}},
           {"PK\x03\x04", {"r.facts: error:", "workbook"}},
           {"", {"p.dl:1:1: error:", "one position for each"}, {{"columns", "1:2"}}},
           {"", {"must list positions"}, {{"columns", "1:-2:x"}}},
           {"", {"delimiter is empty"}, {{"delimiter", ""}}},
           {"", {"IO=stdout is not a way to read"}, {{"IO", "stdout"}}},
           {"", {"p.dl:1:1: error: cannot open", "other.facts"}, {{"filename", "other.facts"}}},
           {"", {"Is a directory"}, {{"filename", "."}}},
       }) {
    ReadFacts(bytes, options);
    for (const std::string& part : parts) EXPECT_MENTIONS(error_, part);
  }
}

TEST_F(IoTest, ReadsDoubtfulFilesAsSouffleDoesAndWarnsOnce) {
  Declare({kSymbol, kSymbol});
  EXPECT_EQ(ReadFacts("x\ty\nz\tw\tmore\nu\tv\tmore\n"),
            (Rows{{"x", "y"}, {"z", "w"}, {"u", "v"}}));
  EXPECT_MENTIONS(warnings_, "r.facts:2:5: warning: column 3 and any after it are ignored");
  EXPECT_EQ(warnings_.find('\n'), warnings_.size() - 1);
  EXPECT_EQ(ReadFacts("A\tB\nx\ty\n").size(), 2);
  EXPECT_MENTIONS(warnings_, "headers=true");
  EXPECT_EQ(ReadFacts("\"x\",y\n", {{"delimiter", ","}, {"delimeter", ";"}}),
            (Rows{{"\"x\"", "y"}}));
  EXPECT_MENTIONS(warnings_, "rfc4180=true");
  EXPECT_MENTIONS(warnings_, "the option delimeter is unknown");

  Declare({kSymbol});
  EXPECT_EQ(ReadFacts("x\n\n"), (Rows{{"x"}, {""}}));
  EXPECT_MENTIONS(warnings_, "r.facts:2:1: warning: this blank line");
}

TEST_F(IoTest, FollowsInputOptions) {
  Declare({kNumber, kSymbol});
  const Rows expected = {{"1", "x"}, {"2", "y"}};
  EXPECT_EQ(ReadFacts("n\ts\n1\tx\n2\ty\n", {{"headers", "true"}}), expected);
  EXPECT_EQ(ReadFacts("1::x\n2::y\n", {{"delimiter", "::"}}), expected);
  EXPECT_EQ(ReadFacts("x\t\t1\t?\ny\t?\t2\t?\n", {{"columns", "2:0"}}), expected);
  EXPECT_EQ(ReadFacts("\"1\",x\r\n2,\"y\"\r\n", {{"rfc4180", "true"}}), expected);
  std::istringstream in("1\tx\n2\ty\n");
  context_.in = &in;
  EXPECT_EQ(Read({{"IO", "stdin"}}), expected);
  EXPECT_EQ(warnings_, "");
}

TEST_F(IoTest, KeepsDelimitersInsideBrackets) {
  Declare({kList, kShape, kSymbol});
  EXPECT_EQ(ReadFacts("[1, nil],$Box(x, $No_Shape),v[1,2]\n", {{"delimiter", ","}}),
            (Rows{{"[1, nil]", "$Box(\"x\", $No_Shape)", "v[1,2]"}}));
  Declare({kSymbol, kSymbol});
  EXPECT_EQ(ReadFacts("x,y\nv[1,2],w\n[,w\n", {{"delimiter", ","}}),
            (Rows{{"x", "y"}, {"v[1,2]", "w"}, {"[", "w"}}));
}

TEST_F(IoTest, HandlesRelationsWithNoColumns) {
  Declare({});
  EXPECT_EQ(Read().size(), 0);
  EXPECT_EQ(error_, "");
  EXPECT_MENTIONS(warnings_, "no such file");
  EXPECT_EQ(ReadFacts("").size(), 0);
  EXPECT_EQ(ReadFacts("()\n").size(), 1);
  EXPECT_EQ(Write(Rows(1)), "");
  EXPECT_EQ(Contents("r.csv"), "()\n");
}

TEST_F(IoTest, WritesInSoufflesFormats) {
  Declare({kSymbol, kPair});
  const Rows rows = {{"x", "[k, 1.5]"}, {"y", "nil"}};
  EXPECT_EQ(Write(rows), "");
  EXPECT_EQ(Contents("r.csv"), "x\t[k, 1.5]\ny\tnil\n");
  Write(rows, {{"rfc4180", "true"}, {"headers", "true"}, {"name", "s"}});
  EXPECT_EQ(Contents("s.csv"), "a,b\n\"x\",\"[\"\"k\"\", 1.5]\"\n\"y\",\"nil\"\n");

  Write({rows[1]}, {{"IO", "stdout"}, {"delimiter", ";"}});
  Write(rows, {{"IO", "stdoutprintsize"}});
  context_.output_dir = "-";
  Write({}, {{"IO", "sqlite"}});
  EXPECT_EQ(printed_.str(),
            "---------------\nr\n===============\ny;nil\n===============\n"
            "r\t2\n"
            "---------------\nr\na\tb\n===============\n===============\n");
}

TEST_F(IoTest, WarnsThatPlainOutputCannotCarryASymbol) {
  for (const auto& [symbol, trouble] :
       {std::pair{"x\ty", "a tab"}, {"x\ny", "a line break"}, {"x\r", "a line break"}}) {
    Declare({kSymbol});
    EXPECT_EQ(Write({{"fine"}, {symbol}}), "");
    EXPECT_MENTIONS(warnings_, trouble);
    EXPECT_MENTIONS(warnings_, "rfc4180=true");
  }
}

TEST_F(IoTest, ReadsAndWritesGzip) {
  Declare({kSymbol, kNumber});
  const Rows rows = NumberedRows(20'000);
  EXPECT_EQ(Write(rows, {{"compress", "true"}}), "");
  const std::string compressed = Contents("r.csv.gz");
  EXPECT_TRUE(compressed.starts_with("\x1f\x8b"));
  EXPECT_TRUE(ReadFacts(compressed) == rows);
  EXPECT_EQ(ReadFacts(compressed + compressed).size(), 2 * rows.size());
  ReadFacts(compressed.substr(0, compressed.size() - 1));
  EXPECT_MENTIONS(error_, "cut short");
  ReadFacts(compressed + "junk");
  EXPECT_MENTIONS(error_, "damaged");
}

}  // namespace
}  // namespace cflog::engine::sample
