#include "mrip/base/text/table.h"

#include "support/helpers.h"

namespace mrip {
namespace {

std::vector<double> numbers_of(const Table& table) {
  std::vector<double> numbers;
  for (const Table::Row& row : table.rows) {
    for (std::size_t i = 0; i < row.cells.size(); ++i) {
      numbers.push_back(parse_number(row.cells[i], table.decimal_of(i)).value().finite_value());
    }
  }
  return numbers;
}

TEST(Table, EveryWayOfSavingGivesTheSameTable) {
  for (const char* text :
       {"x,y\n0.5,1\n1.125,2\n", "x;y\n0,5;1\n1,125;2", "x\ty\n0,5\t1\n1,125\t2\n",
        " x | y\n0.5 | 1\n1.125 | 2\n", "  x    y\n  0.5  1\n  1.125  2\n", "x y\n0,5 1\n1,125 2\n",
        "\"x\",\"y\"\n\"0,5\",\"1\"\n\"1,125\",\"2\"\n", "sep=;\nx;y\n0.5;1\n1.125;2\n",
        "Results of run 3\n\nx,y\n0.5,1\n\n1.125,2\n\n",
        "Results,,\n,,\nx,y,\n0.5,1,\n1.125,2,\n,,\n",
        "# made today\nx,y\n0.5,1\n# half way\n1.125,2\n", "# x y\n0.5 1\n1.125 2\n",
        "My results table\nx y\n0.5 1\n1.125 2\n", "x,y\n-------\n0.5,1\n1.125,2\n=======\n",
        "x | y\n---|---\n0.5 | 1\n1.125 | 2\n",
        "Run of 1 May\n\n------\n  means\n  -----\n  x    y\n------\n0.5,   1\n1.125, 2\n------\n",
        "x  y\n------\n0,5 1\n1,125 2\n"}) {
    const Table table = parse_table(text);
    EXPECT_EQ(table.header, (Strings{"x", "y"})) << text;
    EXPECT_EQ(numbers_of(table), (std::vector{0.5, 1.0, 1.125, 2.0})) << text;
  }
}

TEST(Table, ASingleColumnMayHoldCommasAndSpaces) {
  EXPECT_EQ(numbers_of(parse_table("mu\n0,1\n0,25\n")), (std::vector{0.1, 0.25}));
  EXPECT_EQ(parse_table("A title\nmu\n0.1\n").header, Strings{"mu"});
  const Table words = parse_table("material\nheavy water\nsea water\n");
  EXPECT_EQ(words.header, Strings{"material"});
  EXPECT_EQ(words.rows.at(1).cells, Strings{"sea water"});
}

TEST(Table, UnderlinedNamesMayHoldSpacesAndAFewDashesAreACell) {
  EXPECT_EQ(parse_table("step  total costs\n-----------\n 0   17\n").header,
            (Strings{"step", "total costs"}));
  EXPECT_EQ(parse_table("x\n1\n---\n2\n").rows.size(), 3U);
  EXPECT_EQ(parse_table("kind  n\n------\na  1\nx  y\n------\n2  3\n").rows.size(), 3U);
}

TEST(Table, MayHaveNoHeader) {
  for (const char* text : {"0.5,1\n1.5,2\n", "0,5 1\n1,5 2\n", "0,5;1\n1,5;2\n"}) {
    EXPECT_TRUE(parse_table(text).header.empty()) << text;
    EXPECT_EQ(numbers_of(parse_table(text)), (std::vector{0.5, 1.0, 1.5, 2.0})) << text;
  }
}

TEST(Table, QuotesKeepDelimitersAndLineBreaks) {
  const Table table = parse_table("name,x\n\"a, \"\"b\"\"\nc\",1\nd,2\n");
  EXPECT_EQ(table.rows.at(0).cells.at(0), "a, \"b\"\nc");
  EXPECT_EQ(table.rows.at(1).line, 4U);
}

TEST(Table, NeitherAStrayTabNorASpreadsheetErrorHidesARow) {
  EXPECT_EQ(parse_table("x,y\n1,a\tb\n2,c\n").rows.at(0).cells, (Strings{"1", "a\tb"}));
  EXPECT_EQ(parse_table("x,y\n#DIV/0!,1\n2,3\n").rows.at(0).cells, (Strings{"#DIV/0!", "1"}));
}

TEST(Table, ARaggedRowIsNamedAndNeverDropped) {
  EXPECT_TRUE(refuses([] { parse_table("x,y\n1,2\n3,4,5\n6,7\n8,9\n"); }, "line 3 has 3 cells"));
  EXPECT_TRUE(refuses([] { parse_table("x,y\n1\n3,4\n6,7\n"); }, "line 2 has 1 cell"));
  EXPECT_TRUE(refuses([] { parse_table("x,y\n0,5,1\n1,5,2\n"); }, "line 2 has 3 cells"));
  EXPECT_TRUE(refuses([] { parse_table("\n\n"); }, "no table"));
}

}  // namespace
}  // namespace mrip
