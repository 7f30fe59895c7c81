// All that is known of the earlier versions of plan.json, and of the releases that wrote them.
// Other code reads and writes only the newest form, with every key in it.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "mrip/bundle/bundle.h"
#include "mrip/campaign/campaign_file.h"

namespace mrip {

/// Throws InputError for a plan that a later release wrote.
void require_known_version(const nlohmann::ordered_json& stored);
/// Gives a stored plan the keys that its version lacks or leaves out.
void upgrade_plan(nlohmann::ordered_json& stored);
/// The reverse: `json` in the oldest version whose workers do right by `plan`. A site may have
/// built one for its nodes.
nlohmann::ordered_json in_oldest_version(const Plan& plan, const nlohmann::ordered_json& json);

/// Takes out of both what earlier releases shipped otherwise, which is no edit of the user's.
void discount_old_shipping(Campaign& stored, CampaignFile& file);
/// Has `campaign` run as the release that began the bundle would have run it. `before` is the
/// bundle's own, with the same points.
void keep_old_habits(const Bundle& bundle, const Campaign& before, Campaign& campaign);

}  // namespace mrip
