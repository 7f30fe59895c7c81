// Reads a campaign file (docs/campaigns.md).
#pragma once

#include "mrip/campaign/campaign_file.h"

namespace mrip {

/// Throws InputError, with the line and the key, for whatever can be found wrong without running
/// it.
CampaignFile read_campaign(const Path& path, const std::vector<SettingsTable>& backends = {});

}  // namespace mrip
