// Finds replications whose outputs are identical when chance does not explain it: the mark of a
// simulator that ignores its status, at least some of the time.
#pragma once

#include "mrip/bundle/record_index.h"
#include "mrip/collect/summary.h"

namespace mrip {

/// One warning that names them, or none. Results that look like timings do not hide them.
Strings warn_of_twins(const RecordIndex& records, const Summary& summary);

}  // namespace mrip
