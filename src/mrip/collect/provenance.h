// provenance.json: what ran, for a paper's methods. Unlike the summary, it names paths and systems.
#pragma once

#include <string>

#include "mrip/collect/evidence.h"
#include "mrip/collect/summary.h"

namespace mrip {

std::string provenance_json(const RecordIndex& records, const Evidence& evidence,
                            const Summary& summary);

/// Where the random numbers came from, and what that guarantees.
std::string describe_streams(const Campaign& campaign, Guarantee guarantee);

}  // namespace mrip
