#pragma once

#include "mrip/base/text/table.h"
#include "mrip/campaign/campaign.h"

namespace mrip {

/// Sorts a column's values into bins. The first and the last row count what lies
/// outside the range.
Table binned(const Table& events, const Binning& binning, Decimal decimal);

}  // namespace mrip
