// Expands [parameters] into points: every combination of its lists and ranges, the rows of its
// table, and the points of its Latin hypercube.
#pragma once

#include "mrip/campaign/campaign.h"
#include "mrip/campaign/entry.h"

namespace mrip {

/// The parameter written last changes fastest from point to point.
Design read_design(const Entry& parameters);

}  // namespace mrip
