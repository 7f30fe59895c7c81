#include "mrip/stats/sample.h"

#include <cmath>
#include <random>

#include "mrip/stats/element_sums.h"
#include "mrip/stats/stopping.h"
#include "support/helpers.h"
#include "support/simd_targets.h"

namespace mrip {
namespace {

/// How often the interval at the stop holds the true mean, in 1000 campaigns.
template <class Distribution>
double coverage(Distribution distribution, double mean, double relative_error) {
  const StoppingRule rule{.relative_error = relative_error};
  std::mt19937 engine(1);
  int covered = 0;
  for (int campaign = 0; campaign < 1000; ++campaign) {
    Tally tally;
    do {
      for (const auto end = rule.next_checkpoint(tally.count()); tally.count() < end;)
        tally.add(distribution(engine));
    } while (!rule.is_met(tally.estimate()));
    covered += tally.estimate().ci95[0] <= mean && mean <= tally.estimate().ci95[1] ? 1 : 0;
  }
  return covered / 1000.0;
}

TEST(Stopping, IntervalsStillCoverAtTheirStatedRate) {
  // Three standard errors of a rate of 0.95 in 1000 are 0.021.
  EXPECT_NEAR(coverage(std::normal_distribution(1.0, 0.5), 1, 0.1), 0.95, 0.021);
  EXPECT_NEAR(coverage(std::exponential_distribution(1.0), 1, 0.1), 0.95, 0.021);
  EXPECT_GT(coverage(std::bernoulli_distribution(0.1), 0.1, 0.2), 0.95 - 0.021);
}

TEST(Stopping, LooksOnlyAtFixedCountsAndNeverStopsOnZeros) {
  const StoppingRule rule{.absolute_error = 1, .maximum = 80};
  EXPECT_EQ((std::vector{rule.next_checkpoint(0), rule.next_checkpoint(50),
                         rule.next_checkpoint(61), rule.next_checkpoint(72)}),
            (std::vector<std::uint64_t>{50, 60, 72, 80}));
  EXPECT_FALSE(rule.is_met(estimate_of(std::vector(50, 0.0))));
}

TEST(Sample, WeightedEstimatesAreThoseOfRsLinearModel) {
  const std::string printed = output_of({"Rscript", "-e", R"(
    fit <- lm(c(1.5, 2.25, 0.5, 4) ~ 1, weights = c(100, 2000, 30, 5))
    cat(sprintf("%.17g", c(coef(summary(fit))[1:2], confint(fit)))))"});
  const Estimate estimate =
      estimate_of(std::vector{1.5, 2.25, 0.5, 4.0}, std::vector{100.0, 2000.0, 30.0, 5.0});
  std::size_t i = 0;
  for (const double ours :
       {estimate.mean, estimate.standard_error, estimate.ci95[0], estimate.ci95[1]}) {
    EXPECT_NEAR(ours, std::stod(std::string(split_words(printed).at(i++))), 1e-12);
  }
}

TEST(Sample, HeavyTailsAreNoticedAndLightOnesAreNot) {
  std::mt19937 engine(1);
  const auto warnings_in_100 = [&](auto draw, std::size_t count) {
    int warnings = 0;
    for (int trial = 0; trial < 100; ++trial) {
      std::vector<double> values(count);
      for (double& value : values) value = draw(engine);
      warnings += find_dominance(values, estimate_of(values)) ? 1 : 0;
    }
    return warnings;
  };
  EXPECT_LE(warnings_in_100(std::normal_distribution(), 20), 2);
  EXPECT_LE(warnings_in_100(std::exponential_distribution(), 500), 5);
  EXPECT_GT(warnings_in_100(std::lognormal_distribution(0.0, 3.0), 500), 90);
}

TEST(ElementSums, KeepTheSpreadOfLargeValuesWithTheSameBitsOnEveryInstructionSet) {
  std::vector<std::vector<double>> results;
  on_every_simd_target([&] {
    ElementSums sums(19, false);
    for (const double offset : {-1e-3, 0.0, 1e-3}) {
      sums.begin();
      EXPECT_TRUE(sums.add(0, std::vector(19, 1e9 + offset)));
    }
    results.push_back({sums.mean(0), sums.error_of_mean(0), sums.mean(18), sums.error_of_mean(18)});
    EXPECT_NEAR(sums.error_of_mean(18), 1e-3 / std::sqrt(3), 1e-7);
    EXPECT_EQ(results.back(), results.front());
    EXPECT_FALSE(sums.add(0, std::vector(19, HUGE_VAL)));
  });
}

}  // namespace
}  // namespace mrip
