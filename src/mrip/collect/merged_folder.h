// Renews `merged/` without destroying anything of the user's, who saves plots and notes there, and
// edits our files. Names prove nothing, so a list holds the checksum of each file that a
// merge wrote, and only a file that still has it is dropped.
#pragma once

#include <string_view>

#include "mrip/base/text/text.h"
#include "mrip/bundle/bundle.h"

namespace mrip {

/// Puts `staging` in its place, in one step, with the user's files. Returns a note for each
/// that had to make way for a new one.
Strings renew_merged(const Path& staging, const Bundle& bundle);

/// The same for the report alone.
/// It does nothing if a merge has brought a newer report since `state_before`.
Strings renew_report(std::string_view contents, const Bundle& bundle, Checksum state_before);
Checksum state_of_merged(const Bundle& bundle);

}  // namespace mrip
