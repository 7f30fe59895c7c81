#include <gsl/gsl_cdf.h>
#include <gtest/gtest.h>

#include <cmath>
#include <deque>

#include "mrip/random/alias_table.h"
#include "mrip/random/philox.h"
#include "mrip/status/generator.h"
#include "mrip/status/series.h"

namespace mrip {
namespace {

Random philox_random() {
  return Random(
      std::make_unique<EngineSource<Philox4x32>>(Philox4x32(), Natural::power_of_two(66)));
}

/// Pearson's test, on the bins that `edges` end and one more. `below` is the chance of a value up
/// to x.
void expect_to_follow(const std::function<double()>& draw, const std::vector<double>& edges,
                      const std::function<double(double)>& below, int draws = 200'000) {
  std::vector<double> counts(edges.size() + 1);
  for (int i = 0; i < draws; ++i)
    ++counts[static_cast<std::size_t>(std::ranges::lower_bound(edges, draw()) - edges.begin())];
  double statistic = 0;
  for (std::size_t bin = 0; bin < counts.size(); ++bin) {
    const double expected = draws * ((bin < edges.size() ? below(edges[bin]) : 1) -
                                     (bin > 0 ? below(edges[bin - 1]) : 0));
    statistic += std::pow(counts[bin] - expected, 2) / expected;
  }
  EXPECT_GT(gsl_cdf_chisq_Q(statistic, static_cast<double>(edges.size())), 1e-4) << statistic;
}

TEST(Elementary, AgreesWithTheCLibraryToAFewUnitsInTheLastPlace) {
  Random random = philox_random();
  for (int i = 0; i < 20'000; ++i) {
    const double x = std::ldexp(random.uniform(-700, 700), -i % 40);
    const double positive = std::exp(x);
    EXPECT_DOUBLE_EQ(portable_exp(x), positive) << x;
    EXPECT_DOUBLE_EQ(portable_expm1(x), std::expm1(x)) << x;
    EXPECT_DOUBLE_EQ(portable_log(positive), std::log(positive)) << x;
  }
  EXPECT_DOUBLE_EQ(portable_log(5e-324), std::log(5e-324));
  EXPECT_EQ(portable_exp(-1e9), 0);
  EXPECT_EQ(portable_exp(1e9), HUGE_VAL);
}

TEST(Normal, InvertsTheDistributionFarIntoTheTail) {
  for (int power = 4; power < 900; power += 3) {
    const double p = std::ldexp(1.1, -power);
    EXPECT_NEAR(detail::tail_normal(p) / gsl_cdf_ugaussian_Qinv(p), 1, 1e-14) << p;
  }
  for (int i = -42; i <= 42; ++i)
    EXPECT_NEAR(detail::central_normal(i / 100.0), gsl_cdf_ugaussian_Pinv(0.5 + i / 100.0), 1e-14);
}

TEST(Normal, ReachesBeyondWhatOneUniformNumberCould) {
  std::deque more{1e-7, 0.25};
  const auto next = [&] {
    const double u = more.front();
    more.pop_front();
    return u;
  };
  EXPECT_NEAR(detail::normal_from(1 - 1e-9, next), gsl_cdf_ugaussian_Qinv(0x1p-42), 1e-13);
  EXPECT_TRUE(more.empty());
}

TEST(Distributions, NormalAndExponentialHaveTheirTails) {
  Random random = philox_random();
  expect_to_follow([&] { return random.normal(); },
                   {-4.3, -3.8, -3, -2, -1.44, -0.5, 0, 0.5, 1.44, 2, 3, 3.8, 4.3},
                   gsl_cdf_ugaussian_P, 2'000'000);
  expect_to_follow([&] { return random.exponential(); }, {1e-5, 1e-3, 0.1, 1, 2, 5, 8, 10, 11.5},
                   [](double x) { return -std::expm1(-x); }, 2'000'000);
}

TEST(Distributions, PoissonHasItsTailsForSmallAndLargeMeans) {
  Random random = philox_random();
  for (const double mean : {0.1, 3.0, 9.99, 10.0, 17.5, 1e3, 1e5, 1e12}) {
    SCOPED_TRACE(mean);
    std::vector<double> edges;
    for (const double z : {-3.7, -3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0}) {
      const double edge = std::floor(mean + z * std::sqrt(mean));
      if (edge >= 0 && (edges.empty() || edge > edges.back())) edges.push_back(edge);
    }
    const auto below = [&](double x) {
      return mean < 1e9 ? gsl_cdf_poisson_P(static_cast<unsigned>(x), mean)
                        : gsl_cdf_gaussian_P(x - mean, std::sqrt(mean));
    };
    expect_to_follow([&] { return static_cast<double>(random.poisson(mean)); }, edges, below);
  }
  EXPECT_EQ(random.poisson(0), 0);
  EXPECT_THROW(random.poisson(-1), std::invalid_argument);
  EXPECT_THROW(random.poisson(NAN), std::invalid_argument);
}

// At two thirds of an engine's range, a plain remainder would make the lower half twice as likely.
TEST(Distributions, IntegersAreUnbiasedForEveryLattice) {
  for (const char* name : {"mrg32k3a", "philox4x32", "ranmar"}) {
    const Series series = make_series(name);
    compute_statuses(series, {0, 1}, 1, [&](WordSpan words) {
      Random random(find_generator(name).source(words));
      for (const double count : {6.0, 0x1.6p23, 0x1.6p31, 0x1.6p52, 0x1.6p63}) {
        SCOPED_TRACE(testing::Message() << name << ' ' << count);
        expect_to_follow(
            [&] { return static_cast<double>(random.integer(static_cast<std::uint64_t>(count))); },
            {count / 2 - 1}, [](double) { return 0.5; }, 20'000);
      }
      EXPECT_THROW(random.integer(0), std::invalid_argument);
    });
  }
}

TEST(AliasTable, FollowsItsWeightsAndNeverGivesAZeroOne) {
  Random random = philox_random();
  const AliasTable table(std::vector<double>{0, 5000, 1, 0, 2999, 2000, 0});
  const auto draw = [&] {
    const std::size_t index = table(random);
    EXPECT_NE(index % 3, 0);
    return static_cast<double>(index);
  };
  expect_to_follow(draw, {1, 2, 4}, [](double x) {
    return std::array{0.0, 0.5, 0.5001, 0.5001, 0.8}[static_cast<std::size_t>(x)];
  });
  for (const auto& weights :
       std::vector<std::vector<double>>{{}, {0, 0}, {1, -1}, {1, NAN}, {HUGE_VAL}}) {
    EXPECT_THROW(AliasTable{weights}, std::invalid_argument);
  }
}

}  // namespace
}  // namespace mrip
