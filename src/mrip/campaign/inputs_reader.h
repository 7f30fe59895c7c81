// Reads `command`, `files` and `templates`, and takes the checksums that identify the simulator.
#pragma once

#include "mrip/campaign/campaign.h"
#include "mrip/campaign/entry.h"

namespace mrip {

inline constexpr std::size_t kMaxInputFiles = 10'000;

/// Fills in `campaign.command`, `files` and `outside_programs`. A program or script that the
/// command names by a relative path is shipped even if `files` leaves it out.
void read_inputs(const Entry& top, Campaign& campaign);

}  // namespace mrip
