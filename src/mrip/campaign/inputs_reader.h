// Reads `command`, `files` and `templates`, and takes the checksums that identify the simulator.
#pragma once

#include <functional>

#include "mrip/campaign/campaign_file.h"
#include "mrip/campaign/entry.h"

namespace mrip {

inline constexpr std::size_t kMaxInputFiles = 10'000;

/// Whether editors, desktops or Python leave such a file in a folder at will. It is not shipped, as
/// it would look like a changed simulator. `is_beside` says whether the folder has some other name.
bool is_litter(const std::string& name, const std::function<bool(const std::string&)>& is_beside);

/// Fills in the `command`, `files`, `folders` and `sources`, once the outputs are read. A program
/// or script that the command names by a relative path is shipped even if `files` leaves it out,
/// and so is the file after one of `input_options`. An old copy of an output in a shipped folder is
/// not.
void read_inputs(const Entry& top, const Strings& input_options, CampaignFile& file);

/// Fills in the `converters` and their sources: what `convert` names, and `convert_files`.
void read_converters(const Entry& top, CampaignFile& file);

}  // namespace mrip
