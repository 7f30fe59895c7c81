// Reads [seeds], and works out what the simulator is really given.
#pragma once

#include "mrip/campaign/entry.h"
#include "mrip/campaign/mentions.h"
#include "mrip/campaign/profile.h"

namespace mrip {

/// `seeds` with the table's changes. `other_keys` are allowed and left to the caller.
Seeds read_seeds(const Entry& table, Seeds seeds, Strings other_keys = {});

/// For a campaign that is read but for this: notes whether it passes its seeds on and whether it
/// needs statuses, and refuses seeds that could collide or stay unfilled.
void settle_seeds(const Entry& top, const Profile& profile, const Mentions& mentions,
                  CampaignFile& file);

}  // namespace mrip
