// Parameters that span an interval: { from = 0.1, to = 0.5, step = 0.1 }, or with `count`, or
// sampled.
#pragma once

#include <optional>
#include <vector>

#include "mrip/campaign/campaign.h"
#include "mrip/campaign/entry.h"

namespace mrip {

/// Both ends are included.
Design read_range(const Entry& entry);

/// A table without `values`, `step` or `count`.
bool is_interval(const Entry& entry);

/// Cuts each interval into as many strata as there are points, and puts one point in each.
Design latin_hypercube(const Entry& points, const std::optional<Entry>& seed,
                       const std::vector<Entry>& intervals);

}  // namespace mrip
