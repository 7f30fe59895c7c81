#include "mrip/base/text/number.h"

#include "mrip/base/numbers/natural.h"
#include "mrip/base/numbers/range_set.h"
#include "support/helpers.h"

namespace mrip {
namespace {

TEST(Number, ReadsWhatProgramsAndPeopleWrite) {
  const std::vector<std::pair<std::string, double>> cases{
      {"1.5", 1.5},
      {"-.5", -0.5},
      {"+3.", 3},
      {"1e-3", 1e-3},
      {"1.0D+03", 1000},
      {"2.5d-1", 0.25},
      {"1.5+103", 1.5e103},
      {"0.25-120", 0.25e-120},
      {"1,5", 1.5},
      {"0,125", 0.125},
      {"1234,567", 1234.567},
      {"1,234e3", 1234},
      {"1.234,5", 1234.5},
      {"1,234.5", 1234.5},
      {"1,234,567", 1234567},
      {"1'234.5", 1234.5},
      {"1\u202F234,5", 1234.5},
      {"\u22122", -2},
      {"1.234", 1.234},
      {"1e-999", 0},
      {"4.9406564584124654e-324", 4.9406564584124654e-324}};
  for (const auto& [text, value] : cases)
    EXPECT_EQ(parse_number(text).value().finite_value(), value) << text;
}

TEST(Number, OtherTextIsNoNumber) {
  for (const char* text : {"", "-", "abc", "1.2.3", "12:30", "2026-01-02", "1,2,3", "0x10", "1e",
                           "nano", "info", "1 2"}) {
    EXPECT_FALSE(parse_number(text)) << text;
  }
}

TEST(Number, NotFiniteIsNeverAValue) {
  for (const char* text : {"nan", "-nan", "NaN", "inf", "-Infinity", "NA", "********", "1e999"}) {
    EXPECT_TRUE(refuses([&] { parse_number(text).value().finite_value(); }, "not a finite number"))
        << text;
  }
}

TEST(Number, TwoMeaningsNeedTheDecimalSign) {
  EXPECT_TRUE(refuses([] { parse_number("1,234")->finite_value(); }, "ambiguous"));
  EXPECT_TRUE(
      refuses([] { parse_number("1.234", Decimal::kProbablyComma)->finite_value(); }, "ambiguous"));
  EXPECT_TRUE(refuses([] { parse_number("1,5", Decimal::kPoint)->finite_value(); }, "ambiguous"));
  EXPECT_EQ(parse_number("1,234", Decimal::kComma)->finite_value(), 1.234);
  EXPECT_EQ(parse_number("1,234", Decimal::kProbablyComma)->finite_value(), 1.234);
  EXPECT_EQ(parse_number("1,234", Decimal::kPoint)->finite_value(), 1234);
  EXPECT_EQ(parse_number("1.234", Decimal::kComma)->finite_value(), 1234);
}

TEST(Natural, EveryNotationIsExact) {
  for (const char* text : {"15000000000", "15_000_000_000", "15e9", "1.5E+10", " 015000000000 "}) {
    EXPECT_EQ(Natural::parse(text), Natural(15'000'000'000)) << text;
  }
  EXPECT_EQ(Natural::parse("2^127").string(), "170141183460469231731687303715884105728");
  EXPECT_EQ(Natural::parse("1e30").string(), "1" + std::string(30, '0'));
  EXPECT_EQ(Natural::parse("2^127").compact(), "2^127");
  EXPECT_EQ((Natural::parse("2^64") - 1).to_uint64(), UINT64_MAX);
  EXPECT_LT(Natural(UINT64_MAX), Natural::parse("2^64"));
}

TEST(Natural, RefusesFractionsSignsAndGiants) {
  for (const char* text :
       {"", "-1", "1.5", "1.25e1", "1e-3", "2^", "1,000", "_1", "0x10", "2^3^4"}) {
    EXPECT_TRUE(refuses([&] { Natural::parse(text); }, "not a whole number")) << text;
  }
  for (const char* text : {"2^65537", "10^99999999999999999999", "1e999999999"}) {
    EXPECT_TRUE(refuses([&] { Natural::parse(text); }, "too large")) << text;
  }
}

TEST(RangeSet, AgreesWithBitsOnEveryPairOfSmallSets) {
  const auto set_of = [](unsigned bits) {
    RangeSet set;
    for (const unsigned i : {3U, 0U, 5U, 1U, 4U, 2U}) {
      if ((bits >> i & 1U) != 0) set.insert(i);
    }
    return set;
  };
  for (unsigned a = 0; a < 64; ++a) {
    EXPECT_EQ(RangeSet::parse(set_of(a).string()), set_of(a));
    for (unsigned b = 0; b < 64; ++b) {
      RangeSet both = set_of(a);
      both.insert(set_of(b));
      EXPECT_EQ(both, set_of(a | b));
      EXPECT_EQ(set_of(a).without(set_of(b)), set_of(a & ~b));
      EXPECT_EQ(set_of(a).within(set_of(b)), set_of(a & b));
    }
  }
  EXPECT_EQ(RangeSet::parse("0:10,15,20:22").slice({8, 12}).string(), "8:10,15,20");
  EXPECT_EQ(RangeSet::parse("0:10,15,20:22").describe(), "0-9, 15, 20, 21");
}

}  // namespace
}  // namespace mrip
