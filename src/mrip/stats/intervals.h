// The 95% intervals beyond Student's, and comparisons of two estimates.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "mrip/stats/tally.h"

namespace mrip {

/// For a chance, by Clopper and Pearson (Biometrika 26, 1934). Wilson's is shorter, but where a
/// hit is rare it misses one time in six.
std::array<double, 2> binomial_95(std::uint64_t hits, std::uint64_t count);

/// The ranks, from 0, of the two sorted values that enclose a quantile, whatever the distribution.
/// An end is empty if there are too few values for it.
std::array<std::optional<std::uint64_t>, 2> quantile_ranks_95(double level, std::uint64_t count);

/// One mean minus another. Where there is no spread to judge it by, all but `value` is NaN.
struct Contrast {
  double value;
  double standard_error;
  double degrees_of_freedom;
  std::array<double, 2> ci95;
  /// Two-sided, for a true difference of zero.
  double p;
};

/// Of independent samples, whose variances may differ (Welch, Biometrika 34, 1947).
Contrast welch_contrast(const Estimate& one, const Estimate& minus);
/// From the estimate of the differences within pairs.
Contrast paired_contrast(const Estimate& differences);

/// Raises p-values so that they allow for how many there are (Holm, Scand. J. Statist. 6, 1979).
/// NaN stays, and does not count.
std::vector<double> holm_adjusted(std::span<const double> p_values);

}  // namespace mrip
