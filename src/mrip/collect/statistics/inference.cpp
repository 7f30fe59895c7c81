#include "mrip/collect/statistics/inference.h"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <utility>

#include "mrip/stats/doubt.h"
#include "mrip/stats/intervals.h"
#include "mrip/stats/sample.h"
#include "mrip/stats/student.h"

namespace mrip {
namespace {

constexpr double kNoNumber = std::numeric_limits<double>::quiet_NaN();

Estimate tallied(std::span<const double> values) {
  Tally tally;
  tally.add(values);
  return tally.estimate();
}

double log_gamma(double x) {
  int sign = 0;
  return lgamma_r(x, &sign);  // the plain one writes to a global
}

/// Normal values, centred and scaled, lie evenly on a sphere. Those whose nearer end is within
/// `near` deviations lie in a simplex, so the ratio of its volume to the ball's bounds their
/// chance. That of the far end is Grubbs's.
double chance_of_ends(double count, double near, double far) {
  const double freedom = count - 1;
  const double log_simplex =
      freedom * std::log(count * near) + std::log(count) / 2 - log_gamma(count);
  const double log_ball =
      freedom / 2 * std::log(std::numbers::pi * freedom) - log_gamma(freedom / 2 + 1);
  const double rest = freedom * freedom - count * far * far;
  const double of_far =
      rest <= 0 ? 0 : count * student_tail(far * std::sqrt(count * (count - 2) / rest), count - 2);
  // Either test may speak, of either side.
  return without_last_bits(
      std::min(1.0, 4 * std::min(std::exp(std::min(0.0, log_simplex - log_ball)), of_far)));
}

/// A sample that lacks the rare large values shows little skew, but its mean is still nearer to one
/// end than its deviation is long. The limits are set by benchmarks/coverage.cpp.
void judge_ends(const Estimate& spread, Inference& inference) {
  constexpr double kNearEnd = 0.905;
  constexpr double kHarmlessShare = 0.2;
  if (spread.count < 3 || !(spread.standard_error > 0)) return;
  const auto count = static_cast<double>(spread.count);
  const auto [near, far] = std::minmax({(spread.max - spread.mean) / spread.deviation(),
                                        (spread.mean - spread.min) / spread.deviation()});
  inference.is_lopsided = near < kNearEnd * std::pow(30 / std::max(count, 30.0), 0.07) &&
                          far * far / count > kHarmlessShare * near;
  if (inference.is_lopsided)
    inference.chance_if_normal = chance_of_ends(count, std::max(near, 1e-100), far);
}

void judge_skew(std::span<const double> values, const Estimate& spread, Inference& inference) {
  constexpr double kEvidentErrors = 1.5;
  if (spread.count < 3 || !(spread.standard_error > 0)) return;
  const auto count = static_cast<double>(spread.count);
  const double deviation = spread.deviation();
  double cubes = 0;
  for (const double value : values) {
    const double z = (value - spread.mean) / deviation;
    cubes += z * z * z;
  }
  const double skewness = count * cubes / ((count - 1) * (count - 2));
  if (!std::isfinite(skewness)) return;
  inference.skewness = skewness / std::sqrt(count);
  inference.is_skewed = std::abs(skewness) > kEvidentErrors * std::sqrt(6 / count);
}

/// Student's interval, and where the skew is evident its union with that of Willink (Commun. Stat.
/// Theory Methods 34, 2005).
void set_interval(Inference& inference) {
  Estimate& estimate = inference.estimate;
  const double t = student_95_at(inference.degrees);
  const double a = inference.skewness / 6;
  const auto errors_towards = [&](double side) {
    if (!inference.is_skewed || a == 0) return t;
    return std::max(
        t, without_last_bits(-side * (std::cbrt(1 - 6 * a * (side * t + a)) - 1) / (2 * a)));
  };
  estimate.ci95 = {estimate.mean - errors_towards(-1) * estimate.standard_error,
                   estimate.mean + errors_towards(1) * estimate.standard_error};
}

bool are_equal(std::span<const double> weights) {
  return std::ranges::adjacent_find(weights, std::not_equal_to()) == weights.end();
}

/// Each as a part of their sum.
std::vector<double> shares_of(std::span<const double> weights) {
  const double heaviest = std::ranges::max(weights);
  std::vector<double> shares(weights.begin(), weights.end());
  double sum = 0;
  for (double& share : shares) sum += share /= heaviest;
  for (double& share : shares) share /= sum;
  return shares;
}

/// Of values that are all there.
Pulls pulls_on_whole(std::span<const double> values, std::span<const double> weights) {
  const auto count = static_cast<double>(values.size());
  const Estimate plain = tallied(values);
  Pulls pulls{.value = plain.mean,
              .lacks_error = values.size() < 2,
              .count = values.size(),
              .degrees = count - 1};
  std::vector<double> shares;
  if (!are_equal(weights) && plain.min != plain.max) {
    shares = shares_of(weights);
    pulls.value = estimate_of(values, weights).mean;
    pulls.degrees = std::max(
        1.0, 1 / std::inner_product(shares.begin(), shares.end(), shares.begin(), 0.0) - 1);
    pulls.least_chance = infer_from_cell(plain).chance_if_normal;
  }
  pulls.each.reserve(values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    pulls.each.push_back((values[i] - pulls.value) * (shares.empty() ? 1 : count * shares[i]));
  return pulls;
}

}  // namespace

ValueRow ValueRow::packed() && {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) continue;
    if (!weights.empty()) weights[kept] = weights[i];
    values[kept++] = values[i];
  }
  values.resize(kept);
  weights.resize(std::min(weights.size(), kept));
  return std::move(*this);
}

Estimate reaching(std::uint64_t count, double mean, double reach) {
  const double spread = std::isfinite(reach) ? reach : 0;
  return {count, mean, 0, spread, {mean - reach, mean + reach}, mean - spread, mean + spread};
}

Estimate Inference::for_stopping() const {
  const auto [low, high] = estimate.ci95;
  return estimate.is_binomial ? estimate
                              : reaching(estimate.count, estimate.mean,
                                         std::max(estimate.mean - low, high - estimate.mean));
}

double Inference::p_value() const {
  if (!(estimate.standard_error > 0)) return kNoNumber;
  const double t = std::clamp(estimate.mean / estimate.standard_error, -1e50, 1e50);
  const double a = is_skewed ? skewness / 6 : 0;
  // Hall's transformation, whose inverse gives the interval.
  const double corrected = t + a + 2 * a * t * t + 4 * a * a * t * t * t / 3;
  return 2 * student_tail(std::clamp(t < 0 ? -corrected : corrected, 0.0, std::abs(t)), degrees);
}

Inference infer_mean(std::span<const double> values, std::span<const double> weights,
                     bool may_be_chance) {
  Inference inference{tallied(values), static_cast<double>(values.size()) - 1};
  Estimate& estimate = inference.estimate;
  if (values.size() < 2) return inference;
  if (!are_equal(weights) && estimate.min != estimate.max) {
    Inference weighted = infer_from(pulls_on_whole(values, weights));
    weighted.estimate.min = estimate.min;
    weighted.estimate.max = estimate.max;
    weighted.rests_on_one_weight = std::ranges::max(shares_of(weights)) >
                                   std::max(0.5, 1.8 / static_cast<double>(values.size()));
    return weighted;
  }
  estimate.is_binomial = estimate.is_binomial && may_be_chance;
  if (estimate.is_binomial) return inference;
  judge_skew(values, estimate, inference);
  judge_ends(estimate, inference);
  set_interval(inference);
  return inference;
}

Pulls pulls_on_mean(const ValueRow& row) {
  const std::vector<double>& values = row.values;
  const auto [present, their_weights] = ValueRow(row).packed();
  Pulls pulls = pulls_on_whole(present, their_weights);
  if (present.size() == values.size()) return pulls;
  // The error stays what it was, although it is now taken over all replications.
  const auto all = static_cast<double>(values.size());
  const auto some = static_cast<double>(present.size());
  const double scale = some < 2 ? 0 : std::sqrt(all * (all - 1) / (some * (some - 1)));
  const std::vector<double> packed = std::exchange(pulls.each, {});
  auto next = packed.begin();
  for (const double value : values)
    pulls.each.push_back(std::isnan(value) ? value : scale * *next++);
  pulls.least_chance = infer_from_cell(tallied(present)).chance_if_normal;
  return pulls;
}

Pulls operator-(const Pulls& one, const Pulls& other) {
  Pulls difference{.value = one.value - other.value,
                   .lacks_error = one.lacks_error || other.lacks_error,
                   .count = std::min(one.count, other.count),
                   .degrees = std::min(one.degrees, other.degrees),
                   .least_chance = std::min(one.least_chance, other.least_chance)};
  for (std::size_t i = 0; i < std::min(one.each.size(), other.each.size()); ++i) {
    const double a = one.each[i];
    const double b = other.each[i];
    difference.each.push_back(std::isnan(a) ? -b : (std::isnan(b) ? a : a - b));
  }
  return difference;
}

std::vector<double> differences_within_pairs(const ValueRow& one, const ValueRow& other) {
  if (!are_equal(one.weights) || !are_equal(other.weights)) return {};
  std::vector<double> within(one.values.size());
  std::ranges::transform(one.values, other.values, within.begin(), std::minus());
  return std::ranges::all_of(within, [](double x) { return std::isfinite(x); })
             ? within
             : std::vector<double>();
}

Inference infer_paired(const ValueRow& one, const ValueRow& other) {
  const std::vector<double> within = differences_within_pairs(one, other);
  // Differences that are 0 or 1 so far are no chance: the next may be -1.
  return within.empty() ? infer_from(pulls_on_mean(one) - pulls_on_mean(other))
                        : infer_mean(within, {}, false);
}

Inference infer_from(const Pulls& pulls) {
  Inference inference{{pulls.count,
                       std::isfinite(pulls.value) ? pulls.value : kNoNumber,
                       kNoNumber,
                       kNoNumber,
                       {kNoNumber, kNoNumber},
                       kNoNumber,
                       kNoNumber},
                      pulls.degrees};
  Estimate& estimate = inference.estimate;
  if (pulls.lacks_error || pulls.count < 2 || std::isnan(estimate.mean) ||
      std::ranges::any_of(pulls.each, [](double pull) { return std::isinf(pull); }))
    return inference;
  std::vector<double> present;
  std::ranges::copy_if(pulls.each, std::back_inserter(present),
                       [](double pull) { return !std::isnan(pull); });
  Tally tally;
  tally.add(present);
  const Estimate spread = tally.estimate();
  tally.add_zeros(pulls.each.size() - present.size());
  const Estimate whole = present.size() == pulls.each.size() ? spread : tally.estimate();
  estimate.standard_error = whole.standard_error;
  estimate.variance =
      whole.variance * (static_cast<double>(pulls.count) / static_cast<double>(whole.count));
  judge_skew(present, spread, inference);
  judge_ends(spread, inference);
  inference.chance_if_normal = std::max(inference.chance_if_normal, pulls.least_chance);
  set_interval(inference);
  return inference;
}

Inference infer_difference(const Inference& one, const Inference& minus) {
  const double a = one.estimate.standard_error;
  const double b = minus.estimate.standard_error;
  // Scaled by the larger error, so that no square can overflow.
  const double scale = std::max(a, b);
  const double x = a / scale * (a / scale);
  const double y = b / scale * (b / scale);
  const double error = scale * std::sqrt(x + y);
  Inference difference{{one.estimate.count + minus.estimate.count,
                        one.estimate.mean - minus.estimate.mean,
                        kNoNumber,
                        kNoNumber,
                        {kNoNumber, kNoNumber},
                        kNoNumber,
                        kNoNumber},
                       kNoNumber};
  if (!(error > 0 && std::isfinite(error) && std::isfinite(difference.estimate.mean)))
    return difference;
  difference.estimate.standard_error = error;
  difference.degrees = (x + y) * (x + y) / (x * x / one.degrees + y * y / minus.degrees);
  difference.skewness = (one.skewness * x * std::sqrt(x) - minus.skewness * y * std::sqrt(y)) /
                        ((x + y) * std::sqrt(x + y));
  difference.is_skewed = one.is_skewed || minus.is_skewed;
  set_interval(difference);
  return difference;
}

Inference infer_from_cell(const Estimate& estimate) {
  Inference inference{estimate, static_cast<double>(estimate.count) - 1};
  if (!estimate.is_binomial) judge_ends(estimate, inference);
  return inference;
}

Inference infer_from_tally(const Estimate& estimate) {
  Inference inference = infer_from_cell(estimate);
  inference.is_lopsided = doubt_about(estimate) == Doubt::kFewDominate;
  if (!inference.is_lopsided) return inference;
  const auto [near, far] =
      std::minmax({estimate.max - estimate.mean, estimate.mean - estimate.min});
  inference.chance_if_normal =
      chance_of_ends(static_cast<double>(estimate.count),
                     std::max(near / estimate.deviation(), 1e-100), far / estimate.deviation());
  return inference;
}

double chance_worth_a_warning(std::vector<double> chances, std::uint64_t examined) {
  constexpr double kFalseAlarms = 0.04;
  std::ranges::sort(chances);
  while (!chances.empty() && chances.back() * static_cast<double>(examined) >
                                 kFalseAlarms * static_cast<double>(chances.size()))
    chances.pop_back();
  return chances.empty() ? -1 : chances.back();
}

}  // namespace mrip
