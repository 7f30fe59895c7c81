// Judges the witnesses: finished replications that ran again when work resumed or moved.
#pragma once

#include <string>

#include "mrip/bundle/record_index.h"

namespace mrip {

/// Empty unless a witness's results differ from its record's by more than noise.
std::string witness_warning(const RecordIndex& records);

}  // namespace mrip
