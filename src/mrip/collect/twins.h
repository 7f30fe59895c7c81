// Finds replications whose outputs are identical when chance does not explain it: the mark of a
// simulator that ignores its status, at least some of the time.
#pragma once

#include "mrip/bundle/survey.h"
#include "mrip/collect/summary.h"

namespace mrip {

/// The serials of such replications at one point.
RangeSet find_twins(const Survey& survey, std::uint64_t point, const PointSummary& summary);

}  // namespace mrip
