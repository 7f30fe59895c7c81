// From the values of the chosen replications to the estimates of each point.
#pragma once

#include "mrip/collect/summary.h"

namespace mrip {

/// Fills in the results of `summary.points`, from their `merged` replications, which together are
/// `serials`. A result that some of them lack is merged from the rest, and noted in `gaps`.
void summarise(const Values& values, const Serials& serials, Summary& summary, Problems& gaps);

}  // namespace mrip
