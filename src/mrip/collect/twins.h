// Finds replications whose outputs are identical when chance does not explain it: the mark of a
// simulator that ignores its status, at least some of the time.
#pragma once

#include "mrip/bundle/record_index.h"
#include "mrip/collect/summary.h"

namespace mrip {

/// One warning that names them, or none. Noise and printed seeds do not hide them.
std::optional<Diagnostic> find_copies(const RecordIndex& records, const Summary& summary);

/// A quick replication to run again, if the first few might be copies but for noise, and no witness
/// has shown yet what is noise.
std::optional<Serial> suspect_of_copies(const RecordIndex& records);

}  // namespace mrip
