// Judges the witnesses: finished replications that ran again when work resumed or moved.
#pragma once

#include <string>

#include "mrip/bundle/record_index.h"
#include "mrip/campaign/diagnostics.h"

namespace mrip {

/// None unless a witness's results differ from its record's by more than noise.
std::optional<Diagnostic> judge_witnesses(const RecordIndex& records);

}  // namespace mrip
