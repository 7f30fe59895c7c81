// What needs all the values at once.
#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "mrip/stats/tally.h"

namespace mrip {

inline constexpr std::array kQuantileLevels{0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975};
using Quantiles = std::array<double, kQuantileLevels.size()>;

/// Interpolated linearly, as by default in R and numpy. There must be a value.
Quantiles quantiles_of(std::vector<double> values);

/// Their 95% intervals. An end is NaN where there are too few values to tell it.
using QuantileIntervals = std::array<std::array<double, 2>, kQuantileLevels.size()>;
QuantileIntervals quantile_intervals_of(std::span<const double> sorted_values);

/// Both, without sorting all of the values. It leaves them in another order.
std::pair<Quantiles, QuantileIntervals> select_quantiles(std::span<double> values);

/// Without weights, a Tally's estimate. With them, value i is taken for a mean over weights[i]
/// events, so that its variance is inversely proportional; `variance` is then that of a value of
/// average weight.
Estimate estimate_of(std::span<const double> values, std::span<const double> weights = {});

struct Dominance {
  /// Indices of values, the largest deviation first.
  std::vector<std::size_t> few;
  /// Their part of the variance: at least a half.
  double share;
};

/// Where the estimate has the doubt that a few values dominate, finds them.
std::optional<Dominance> find_dominance(std::span<const double> values, const Estimate& estimate);

}  // namespace mrip
