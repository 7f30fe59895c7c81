// A foam whose exploration missed a narrow peak gives a result that is far too low, with a small
// error bar, and its own trials cannot tell.
#pragma once

#include <optional>
#include <vector>

#include "mrip/foam/foam.h"

namespace mrip::foam {

/// Climbs from the highest cell to a peak, and probes around that at many scales, in a few thousand
/// calls. Returns the peak if part of the integral lies where trials hardly ever go.
std::optional<std::vector<double>> missed_peak(const Foam& foam);

}  // namespace mrip::foam
