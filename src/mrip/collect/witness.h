// Judges the witnesses: finished replications that ran again when work resumed or moved.
#pragma once

#include <set>
#include <string>

#include "mrip/campaign/diagnostics.h"
#include "mrip/collect/comparison.h"

namespace mrip {

/// The rule by which a run may differ from its record. `noise` is from `noise_seen_in`.
bool is_noise(const Difference& difference, const std::set<std::string>& noise,
              const Record& stored, const Record& again);

/// None unless a witness's results differ from its record's by more than noise.
std::optional<Diagnostic> judge_witnesses(const RecordIndex& records);

}  // namespace mrip
