#include "mrip/stats/sample.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "mrip/base/numbers/range_set.h"
#include "mrip/stats/doubt.h"
#include "mrip/stats/intervals.h"
#include "mrip/stats/student.h"

namespace mrip {

namespace {

using IntervalRanks =
    std::array<std::array<std::optional<std::uint64_t>, 2>, kQuantileLevels.size()>;

const IntervalRanks& interval_ranks(std::size_t count) {
  // Most results of a campaign have the same count.
  thread_local std::size_t last_count = 0;
  thread_local IntervalRanks ranks;
  for (std::size_t i = 0; i < ranks.size() && count != last_count; ++i)
    ranks[i] = quantile_ranks_95(kQuantileLevels[i], count);
  last_count = count;
  return ranks;
}

/// Puts the values of these ascending ranks, all in `part`, where sorting would.
void place_ranks(std::span<double> values, Range part, std::span<const std::uint64_t> ranks) {
  if (ranks.empty()) return;
  const std::uint64_t middle = ranks[ranks.size() / 2];
  std::nth_element(values.data() + part.begin, values.data() + middle, values.data() + part.end);
  place_ranks(values, {part.begin, middle}, ranks.first(ranks.size() / 2));
  place_ranks(values, {middle + 1, part.end}, ranks.subspan(ranks.size() / 2 + 1));
}

Quantiles quantiles_in_place(std::span<const double> values) {
  Quantiles quantiles;
  std::ranges::transform(kQuantileLevels, quantiles.begin(), [&](double level) {
    const double rank = level * static_cast<double>(values.size() - 1);
    const auto below = static_cast<std::size_t>(rank);
    // Adding zero makes the two signs of zero, which sort in any order, the same.
    return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)],
                     rank - std::floor(rank)) +
           0.0;
  });
  return quantiles;
}

}  // namespace

Quantiles quantiles_of(std::vector<double> values) {
  if (!std::ranges::is_sorted(values)) std::ranges::sort(values);
  return quantiles_in_place(values);
}

QuantileIntervals quantile_intervals_of(std::span<const double> sorted_values) {
  const IntervalRanks& ranks = interval_ranks(sorted_values.size());
  QuantileIntervals intervals;
  for (std::size_t i = 0; i < intervals.size(); ++i) {
    std::ranges::transform(ranks[i], intervals[i].begin(), [&](const auto& rank) {
      return rank ? sorted_values[*rank] + 0.0 : std::nan("");
    });
  }
  return intervals;
}

std::pair<Quantiles, QuantileIntervals> select_quantiles(std::span<double> values) {
  RangeSet ranks;
  for (std::size_t i = 0; i < kQuantileLevels.size(); ++i) {
    const auto below =
        static_cast<std::size_t>(kQuantileLevels[i] * static_cast<double>(values.size() - 1));
    ranks.insert({below, std::min(below + 2, values.size())});
    for (const auto& rank : interval_ranks(values.size())[i]) {
      if (rank) ranks.insert(*rank);
    }
  }
  place_ranks(values, {0, values.size()}, ranks.members());
  return {quantiles_in_place(values), quantile_intervals_of(values)};
}

Estimate estimate_of(std::span<const double> values, std::span<const double> weights) {
  Tally plain;
  for (const double value : values) plain.add(value);
  Estimate estimate = plain.estimate();
  if (weights.empty() || estimate.count < 2 || estimate.min == estimate.max) return estimate;

  // Deviations are scaled by the largest, so that no product can overflow.
  const double heaviest = std::ranges::max(weights);
  const double scale = std::max(estimate.max - estimate.mean, estimate.mean - estimate.min);
  const auto weighted_mean_of = [&](const auto& function) {
    Tally terms;
    Tally total;
    for (std::size_t i = 0; i < values.size(); ++i) {
      terms.add(weights[i] / heaviest * function((values[i] - estimate.mean) / scale));
      total.add(weights[i] / heaviest);
    }
    return terms.sum() / total.sum();
  };
  const double shift = weighted_mean_of([](double deviation) { return deviation; });
  const double spread =
      weighted_mean_of([&](double deviation) { return (deviation - shift) * (deviation - shift); });
  const auto count = static_cast<double>(estimate.count);
  estimate.is_binomial = false;
  estimate.mean += shift * scale;
  estimate.standard_error = scale * std::sqrt(spread / (count - 1));
  estimate.variance = estimate.standard_error * estimate.standard_error * count;
  const double half_width = student_95(estimate.count - 1) * estimate.standard_error;
  estimate.ci95 = {estimate.mean - half_width, estimate.mean + half_width};
  return estimate;
}

std::optional<Dominance> find_dominance(std::span<const double> values, const Estimate& estimate) {
  if (doubt_about(estimate) != Doubt::kFewDominate) return std::nullopt;
  const auto square_of = [&](std::size_t i) {
    const double deviation = (values[i] - estimate.mean) / estimate.standard_error;
    return deviation * deviation;
  };
  double squares = 0;
  for (std::size_t i = 0; i < values.size(); ++i) squares += square_of(i);

  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), square_of);
  Dominance dominance{{}, 0};
  for (auto index = order.begin(); dominance.share < 0.5; ++index) {
    dominance.few.push_back(*index);
    dominance.share += square_of(*index) / squares;
  }
  return dominance;
}

}  // namespace mrip
