#include "mrip/stats/estimate_text.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/text/format.h"
#include "mrip/base/text/json.h"

namespace mrip {
namespace {

/// The power of ten of the leading digit, after rounding to two digits.
int magnitude(double number) {
  const std::string text = formatted("{:.1e}", number);
  return std::stoi(text.substr(text.find('e') + 1));
}

}  // namespace

Json estimate_to_json(const Estimate& estimate) {
  return {{"count", estimate.count},
          {"mean", estimate.mean},
          {"variance", estimate.variance},
          {"stderr", estimate.standard_error},
          {"ci95", estimate.count < 2 ? Json() : Json(estimate.ci95)},
          {"min", estimate.min},
          {"max", estimate.max}};
}

Strings estimate_cells(const Estimate& estimate) {
  const double error = estimate.standard_error;
  const std::string count = std::to_string(estimate.count);
  if (estimate.count < 2) return {rounded(estimate.mean, error), "-", "-", count};
  // A chance that came up never or always has no error, but its interval has a width.
  const double scale = error > 0 ? error : (estimate.ci95[1] - estimate.ci95[0]) / 4;
  return {rounded(estimate.mean, error), rounded(error, error),
          formatted("[{}, {}]", rounded(estimate.ci95[0], scale), rounded(estimate.ci95[1], scale)),
          count};
}

std::string rounded(double value, double error) {
  if (!std::isfinite(error) || !std::isfinite(value) || error <= 0) return formatted("{}", value);
  const int last_place = magnitude(error) - 1;
  const int lead = std::max(value == 0 ? last_place : magnitude(value), last_place + 1);
  if (lead - last_place > 16) return formatted("{}", value);
  if (lead < -4 || last_place > 3) return formatted("{:.{}e}", value, lead - last_place);
  if (last_place <= 0) return formatted("{:.{}f}", value, -last_place);
  const double step = std::pow(10.0, last_place);
  return formatted("{:.0f}", std::round(value / step) * step + 0.0);
}

}  // namespace mrip
