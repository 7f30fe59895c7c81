#include "mrip/stats/doubt.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/text/format.h"
#include "mrip/base/text/text.h"

namespace mrip {

Doubt doubt_about(const Estimate& estimate) {
  if (estimate.count < 2) return Doubt::kNone;
  // Zeros alone may belong to any score, not only to a chance.
  if (estimate.min == estimate.max)
    return estimate.is_binomial && estimate.max == 1 ? Doubt::kNone : Doubt::kNoSpread;
  if (estimate.is_binomial) return Doubt::kNone;

  const auto count = static_cast<double>(estimate.count);
  const double above = (estimate.max - estimate.mean) / estimate.deviation();
  const double below = (estimate.mean - estimate.min) / estimate.deviation();
  const double far = std::max(above, below);
  const double near = std::min(above, below);
  // Normal samples of any size pass these limits less than once in a hundred.
  const bool is_abnormal = far > near * std::max(2.0, 1 + 6.5 / std::sqrt(count)) || far > 6;
  // An end within one deviation of the mean proves a skew of at least 1 / near - near.
  constexpr double kHarmlessShare = 0.2;
  return is_abnormal && largest_share(estimate) > kHarmlessShare * std::min(1.0, near)
             ? Doubt::kFewDominate
             : Doubt::kNone;
}

std::string some_names(std::span<const std::string> names) {
  constexpr std::size_t kMostNamed = 3;
  Strings quoted;
  for (const std::string& name : names.first(std::min(kMostNamed, names.size())))
    quoted.push_back(quote(name));
  if (names.size() > kMostNamed) quoted.push_back(formatted("{} more", names.size() - kMostNamed));
  if (quoted.size() < 2) return join(quoted, "");
  return formatted("{} and {}", join({quoted.begin(), quoted.end() - 1}, ", "), quoted.back());
}

std::string doubt_warning(Doubt doubt, std::span<const std::string> results) {
  if (doubt == Doubt::kFewDominate) return dominance_warning(some_names(results));
  return formatted(
      "{} never varied; an error bar cannot allow for a rare value that has not come up.",
      some_names(results));
}

}  // namespace mrip
