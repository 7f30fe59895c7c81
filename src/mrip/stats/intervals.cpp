#include "mrip/stats/intervals.h"

#include <algorithm>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>

#include "mrip/stats/student.h"

namespace mrip {
namespace {

constexpr double kEachTail = 0.025;

/// For the rarer of the two outcomes.
std::array<double, 2> rare_chance_95(double hits, double count) {
  // With this many, Wilson's closed form is the same to a thousandth of the width.
  if (hits > 1e6) {
    constexpr double kZ = 1.959963984540054;
    const double reach = kZ * std::sqrt(hits * (1 - hits / count) + kZ * kZ / 4);
    return {(hits + kZ * kZ / 2 - reach) / (count + kZ * kZ),
            (hits + kZ * kZ / 2 + reach) / (count + kZ * kZ)};
  }
  return {
      hits == 0 ? 0 : without_last_bits(boost::math::ibeta_inv(hits, count - hits + 1, kEachTail)),
      without_last_bits(boost::math::ibetac_inv(hits + 1, count - hits, kEachTail))};
}

Contrast contrast_of(double value, double error, double degrees) {
  const double none = std::nan("");
  if (!(error > 0 && std::isfinite(error) && std::isfinite(value)))
    return {value, none, none, {none, none}, none};
  const boost::math::students_t student(degrees);
  const double reach = without_last_bits(quantile(complement(student, kEachTail))) * error;
  const double t = std::min(std::abs(value) / error, 1e100);
  return {value,
          error,
          degrees,
          {value - reach, value + reach},
          without_last_bits(2 * cdf(complement(student, t)))};
}

}  // namespace

std::array<double, 2> binomial_95(std::uint64_t hits, std::uint64_t count) {
  const auto [low, high] =
      rare_chance_95(static_cast<double>(std::min(hits, count - hits)), static_cast<double>(count));
  return hits <= count - hits ? std::array{low, high} : std::array{1 - high, 1 - low};
}

std::array<std::optional<std::uint64_t>, 2> quantile_ranks_95(double level, std::uint64_t count) {
  // How many values lie below the quantile in all but 2.5% of samples.
  const auto surely_below = [count](double chance) {
    const boost::math::binomial below(static_cast<double>(count), chance);
    std::uint64_t low = 0;
    for (std::uint64_t high = count; low < high;) {
      const std::uint64_t middle = (low + high) / 2;
      if (cdf(below, static_cast<double>(middle)) <= kEachTail) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  };
  std::array<std::optional<std::uint64_t>, 2> ranks;
  if (const std::uint64_t below = surely_below(level); below > 0) ranks[0] = below - 1;
  if (const std::uint64_t above = surely_below(1 - level); above > 0) ranks[1] = count - above;
  return ranks;
}

Contrast welch_contrast(const Estimate& one, const Estimate& minus) {
  // Scaled by the larger error, so that no square can overflow.
  const double scale = std::max(one.standard_error, minus.standard_error);
  const double a = one.standard_error / scale * (one.standard_error / scale);
  const double b = minus.standard_error / scale * (minus.standard_error / scale);
  return contrast_of(one.mean - minus.mean, scale * std::sqrt(a + b),
                     (a + b) * (a + b) /
                         (a * a / static_cast<double>(one.count - 1) +
                          b * b / static_cast<double>(minus.count - 1)));
}

Contrast paired_contrast(const Estimate& differences) {
  return contrast_of(differences.mean, differences.standard_error,
                     static_cast<double>(differences.count - 1));
}

std::vector<double> holm_adjusted(std::span<const double> p_values) {
  std::vector<std::size_t> order;
  for (std::size_t i = 0; i < p_values.size(); ++i) {
    if (!std::isnan(p_values[i])) order.push_back(i);
  }
  std::ranges::sort(order, {}, [&](std::size_t i) { return p_values[i]; });
  std::vector<double> adjusted(p_values.begin(), p_values.end());
  double highest = 0;
  std::size_t left = order.size();
  for (const std::size_t i : order) {
    highest = std::max(highest, static_cast<double>(left--) * p_values[i]);
    adjusted[i] = std::min(1.0, highest);
  }
  return adjusted;
}

}  // namespace mrip
