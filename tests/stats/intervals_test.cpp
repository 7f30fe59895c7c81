#include "mrip/stats/intervals.h"

#include <cmath>

#include "mrip/stats/doubt.h"
#include "mrip/stats/sample.h"
#include "mrip/stats/stopping.h"
#include "support/helpers.h"

namespace mrip {
namespace {

void expect_as_in_r(const std::vector<double>& ours, const std::string& expression) {
  const std::string printed =
      output_of({"Rscript", "-e", "cat(sprintf('%.17g', " + expression + "))"});
  const auto theirs = split_words(printed);
  ASSERT_EQ(ours.size(), theirs.size());
  for (std::size_t i = 0; i < ours.size(); ++i)
    EXPECT_NEAR(ours[i], std::stod(std::string(theirs[i])), 1e-6 * std::abs(ours[i])) << i;
}

TEST(Intervals, OfZerosAndOnesAreRsExactBinomial) {
  std::vector<double> ours;
  for (const auto& [hits, count] :
       {std::pair(0.0, 30.0), {1, 30}, {30, 30}, {417, 1000}, {3, 1e12}, {9e5, 1e9}, {4e8, 1e9}}) {
    Tally tally = Tally::parse(formatted("{0:.0f} {1:.0f}p0 {1:.0f}p0 {2} {3}", count, hits,
                                         hits == count ? 1 : 0, hits > 0 ? 1 : 0));
    std::ranges::copy(tally.estimate().ci95, std::back_inserter(ours));
  }
  expect_as_in_r(ours,
                 "mapply(function(k, n) c(qbeta(0.025, k, n - k + 1), qbeta(0.975, k + 1, n - k)),"
                 "c(0, 1, 30, 417, 3, 9e5, 4e8), c(30, 30, 30, 1000, 1e12, 1e9, 1e9))");
  EXPECT_FALSE(estimate_of(std::vector{0.0, 0.5, 1.0}).is_binomial);
}

TEST(Intervals, WelchAndHolmAreRs) {
  const Contrast c = welch_contrast(estimate_of(std::vector{1.5, 2.25, 0.5, 4.0}),
                                    estimate_of(std::vector{7.0, 3.0, 12.0}));
  expect_as_in_r(
      {c.degrees_of_freedom, c.ci95[0], c.ci95[1], c.p},
      "with(t.test(c(1.5, 2.25, 0.5, 4), c(7, 3, 12)), c(parameter, conf.int, p.value))");
  expect_as_in_r(holm_adjusted(std::vector{0.04, 0.001, 0.5, 0.03}),
                 "p.adjust(c(0.04, 0.001, 0.5, 0.03))");
}

TEST(Intervals, OfAMedianAreThoseOfTheSignTestsTable) {
  using Ranks = std::array<std::optional<std::uint64_t>, 2>;
  EXPECT_EQ(quantile_ranks_95(0.5, 5), Ranks());
  EXPECT_EQ(quantile_ranks_95(0.5, 6), (Ranks{0, 5}));
  EXPECT_EQ(quantile_ranks_95(0.5, 100), (Ranks{39, 60}));
}

TEST(Stopping, NeverTakesALackOfSpreadForPrecision) {
  const StoppingRule rule{.absolute_error = 0.001};
  EXPECT_FALSE(rule.is_met(estimate_of(std::vector(50, 1.0))));
  EXPECT_FALSE(rule.is_met(estimate_of(std::vector(5000, 2.5))));
  // 0.999^3688 is just below 2.5%.
  EXPECT_TRUE(rule.is_met(estimate_of(std::vector(3688, 1.0))));
  EXPECT_FALSE(rule.is_met(estimate_of(std::vector(3687, 1.0))));
}

}  // namespace
}  // namespace mrip
