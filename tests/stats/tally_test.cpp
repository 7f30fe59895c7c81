#include "mrip/stats/tally.h"

#include <rapidcheck.h>

#include <bit>
#include <cmath>
#include <random>

#include "mrip/stats/student.h"
#include "support/helpers.h"

namespace mrip {
namespace {

Tally tally_of(const std::vector<double>& values) {
  Tally tally;
  for (const double value : values) tally.add(value);
  return tally;
}

std::vector<std::uint64_t> bits_of(const Estimate& e) {
  std::vector<std::uint64_t> bits{e.count};
  for (const double number :
       {e.mean, e.variance, e.standard_error, e.ci95[0], e.ci95[1], e.min, e.max}) {
    bits.push_back(std::bit_cast<std::uint64_t>(number));
  }
  return bits;
}

TEST(Tally, NoOrderOrGroupingChangesABit) {
  EXPECT_TRUE(rc::check([](const std::vector<std::uint64_t>& patterns, std::uint32_t seed) {
    std::vector<double> values{0.0, -0.0};
    for (const std::uint64_t pattern : patterns) {
      const auto value = std::bit_cast<double>(pattern * 0x9E3779B97F4A7C15U);
      if (std::isfinite(value)) values.push_back(value);
    }
    const Estimate in_order = tally_of(values).estimate();
    std::mt19937 engine(seed);
    std::ranges::shuffle(values, engine);
    std::array<Tally, 3> groups;
    for (const double value : values) groups[engine() % 3].add(value);
    groups[2].merge(groups[0]);
    groups[1].merge(groups[2]);
    return bits_of(groups[1].estimate()) == bits_of(in_order);
  }));
}

TEST(Tally, AgreesToTheLastBitWithPythonsExactFractions) {
  // Each line: the values, then their mean, variance and standard error.
  const std::string lines = output_of({"python3", "-c", R"(
import decimal, random, statistics
from fractions import Fraction
decimal.getcontext().prec = 400
random.seed(1)
for centre, spread in [(0, 1), (1e9, 1e-3), (-1e15, 1), (0, 1e150), (0, 1e-160), (0, 1e-320), (1, 1e-16)] * 20:
    x = [centre + spread * random.gauss(0, 1) for _ in range(random.randrange(2, 40))]
    exact = list(map(Fraction, x))
    variance = statistics.variance(exact)
    error = (decimal.Decimal(variance.numerator) / variance.denominator / len(x)).sqrt()
    print(*(float(v).hex() for v in x + [statistics.mean(exact), variance, error])))"});
  ASSERT_EQ(split(trim(lines), '\n').size(), 140U);
  for (const std::string_view line : split(trim(lines), '\n')) {
    std::vector<double> numbers;
    for (const std::string_view word : split_words(line))
      numbers.push_back(std::strtod(std::string(word).c_str(), nullptr));
    const Estimate estimate = tally_of({numbers.begin(), numbers.end() - 3}).estimate();
    EXPECT_EQ((std::vector{estimate.mean, estimate.variance, estimate.standard_error}),
              std::vector(numbers.end() - 3, numbers.end()));
  }
}

TEST(Tally, SurvivesCancellationAndManyCarries) {
  EXPECT_EQ(tally_of({1e300, 3, -1e300}).mean(), 1);
  Tally tally;
  for (int i = 0; i < 200'000; ++i) tally.add(i % 2 == 0 ? -0x1.FFFFFFFFFFFFFp+0 : -1);
  EXPECT_EQ(tally.mean(), -1.5);
  EXPECT_EQ(tally_of({1.7e308, 1.7e308}).estimate().mean, 1.7e308);
}

TEST(Tally, SeesADominantValueAtAnyScale) {
  // One value among n - 1 zeros has (1 - 1/n)^2 of the variance.
  for (const double value : {1e-200, 1.0, 1e200})
    EXPECT_NEAR(largest_share(tally_of({0, 0, 0, value}).estimate()), 0.5625, 1e-12);
}

TEST(Tally, OneValueHasNoErrorAndNaNIsRefused) {
  Tally tally = tally_of({2});
  EXPECT_THROW(tally.add(std::nan("")), std::domain_error);
  EXPECT_THROW(tally.add(HUGE_VAL), std::domain_error);
  EXPECT_EQ(tally.estimate().mean, 2);
  EXPECT_TRUE(std::isnan(tally.estimate().standard_error));
}

TEST(Student, AgreesWithR) {
  const std::string printed =
      output_of({"Rscript", "-e", "cat(sprintf('%.17g', qt(0.975, c(1, 2, 9, 1999, 1e8))))"});
  std::size_t i = 0;
  for (const unsigned degrees : {1U, 2U, 9U, 1999U, 100'000'000U}) {
    const double expected = std::stod(std::string(split_words(printed).at(i++)));
    EXPECT_NEAR(student_95(degrees), expected, 2e-13 * expected);
  }
}

}  // namespace
}  // namespace mrip
