// Reads a campaign file (docs/campaigns.md).
#pragma once

#include "mrip/campaign/campaign.h"

namespace mrip {

/// Throws InputError, with the line and the key, for whatever can be found wrong without running
/// it.
Campaign read_campaign(const Path& file, const std::vector<SettingsTable>& backends = {});

}  // namespace mrip
