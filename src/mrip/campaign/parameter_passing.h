// Sees to it that a campaign's parameters can reach its simulator as they are meant.
#pragma once

#include "mrip/campaign/entry.h"
#include "mrip/campaign/mentions.h"

namespace mrip {

/// Whether a parameter is only a name for points that differ in other ways, or only their count.
bool is_label(const Campaign& campaign, std::size_t index);

/// For a campaign that is read but for this. Refuses a format that would falsify a value, warns of
/// placeholders that look mistyped, and notes the swept parameters that nothing is seen to ask for.
void settle_parameters(const Entry& top, const Mentions& mentions, Campaign& campaign);

}  // namespace mrip
