// Reads `command`, `files` and `templates`, and takes the checksums that identify the simulator.
#pragma once

#include "mrip/campaign/campaign.h"
#include "mrip/campaign/entry.h"

namespace mrip {

inline constexpr std::size_t kMaxInputFiles = 10'000;

/// Fills in `campaign.command`, `files` and `folders`, once the outputs are read. A program or
/// script that the command names by a relative path is shipped even if `files` leaves it out, and
/// so is the file after one of `input_options`. An old copy of an output in a shipped folder is
/// not.
void read_inputs(const Entry& top, const Strings& input_options, Campaign& campaign);

}  // namespace mrip
