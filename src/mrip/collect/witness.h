// Judges the witnesses: finished replications that ran again when work resumed or moved.
#pragma once

#include <string>

#include "mrip/bundle/record_index.h"

namespace mrip {

/// A warning if the results differ from the record's, by more than timings and dates; else empty.
std::string judge_witness(const RecordIndex& records, const RecordIndex::WitnessRuns& witness);

/// Those of all witnesses, each once.
Strings witness_warnings(const RecordIndex& records);

}  // namespace mrip
