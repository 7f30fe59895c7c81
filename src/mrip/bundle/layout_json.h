// The layout in plan.json. A plan without one is a single tile in a single cut.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "mrip/campaign/campaign.h"
#include "mrip/campaign/layout.h"

namespace mrip {

/// Whether the numbers of points and replications and the job size say it all.
bool is_plain(const Layout& layout);

nlohmann::ordered_json layout_to_json(const Layout& layout);
/// Throws InputError.
Layout layout_from_json(const nlohmann::ordered_json& plan, const Campaign& campaign);

}  // namespace mrip
