// Expands [parameters] into points: every combination of its lists and of the rows of its table.
#pragma once

#include "mrip/campaign/campaign.h"
#include "mrip/campaign/entry.h"

namespace mrip {

/// The parameter written last changes fastest from point to point.
Design read_design(const Entry& parameters);

}  // namespace mrip
