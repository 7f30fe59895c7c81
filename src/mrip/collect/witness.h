// Judges the witnesses: finished replications that ran again when work resumed or moved.
#pragma once

#include <set>
#include <string>

#include "mrip/collect/comparison.h"

namespace mrip {

/// The rule by which a run may differ from its record. `noise` is from `noise_seen_in`.
bool is_noise(const Difference& difference, const std::set<std::string>& noise,
              const Record& stored, const Record& again);

/// Empty unless a witness's results differ from its record's by more than noise.
std::string witness_warning(const RecordIndex& records);

}  // namespace mrip
