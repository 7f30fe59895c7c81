// The estimate of a result at a point, from any of its replications. The merge, [stop], the
// differences and the view of a running study all get theirs here, so they cannot disagree.
#pragma once

#include <vector>

#include "mrip/collect/statistics/inference.h"
#include "mrip/collect/values.h"

namespace mrip {

/// A replication that has no weight above zero counts as lacking the result.
ValueRow row_of(const Values& values, const Values::Column& column, Point point,
                const Replications& replications);

inline bool is_of_tally(const Values::Column& column) {
  return column.output != nullptr && column.output->merge == Merge::kTally;
}

/// A tally's is over all of its samples, and not over the replications' means.
Inference estimate_result(const Values& values, const Values::Column& column, Point point,
                          const Replications& replications);

}  // namespace mrip
