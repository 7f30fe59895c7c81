// Runs what a campaign asks for, and explains an ending that is not the wanted one.
#pragma once

#include "mrip/backend/tracker.h"
#include "mrip/study/cancel_request.h"
#include "mrip/study/events.h"

namespace mrip {

/// As far as the records can tell by now.
struct Demand {
  Serials wanted;
  /// Those of them that have failed for good, as may_fail allows.
  Serials tolerated{};
};
Demand demand_of(const RecordIndex& records, Collector& collector);

/// Returns when there is no more to gain, also if replications are missing. Throws Error if the run
/// is stopped, or nothing works.
void see_through(Deployment& deployment, Tracker& tracker, Collector& collector,
                 const CancelWatch& watch, const Observer& observer, bool estimates);

}  // namespace mrip
