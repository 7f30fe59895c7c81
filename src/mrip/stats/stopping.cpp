#include "mrip/stats/stopping.h"

#include <algorithm>
#include <cmath>

#include "mrip/stats/doubt.h"

namespace mrip {
namespace {

double half_width(const Estimate& estimate) {
  const auto [low, high] = estimate.ci95;
  return estimate.is_binomial ? std::max(estimate.mean - low, high - estimate.mean)
                              : (high - low) / 2;
}

double allowed(const StoppingRule& rule, const Estimate& estimate) {
  return std::max(rule.absolute_error, rule.relative_error * std::abs(estimate.mean));
}

}  // namespace

std::uint64_t StoppingRule::next_checkpoint(std::uint64_t count) const {
  std::uint64_t checkpoint = minimum;
  while (checkpoint <= count && checkpoint < maximum) checkpoint += (checkpoint + 4) / 5;
  return std::min(checkpoint, maximum);
}

bool StoppingRule::is_met(const Estimate& estimate) const {
  return doubt_about(estimate) != Doubt::kNoSpread &&
         half_width(estimate) <= allowed(*this, estimate);
}

std::uint64_t StoppingRule::worth_running_to(const Estimate& estimate) const {
  constexpr double kMostGrowth = 4;
  const double shortfall = half_width(estimate) / allowed(*this, estimate);
  const double growth = std::isfinite(shortfall) && estimate.min != estimate.max
                            ? std::min(0.8 * shortfall * shortfall, kMostGrowth)
                            : kMostGrowth;
  return next_checkpoint(std::max(
      estimate.count, static_cast<std::uint64_t>(growth * static_cast<double>(estimate.count))));
}

}  // namespace mrip
