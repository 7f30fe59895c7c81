// Gets a campaign its statuses: claims them in the ledger, and writes the packs that the bundle
// lacks.
#pragma once

#include <string_view>

#include "mrip/bundle/bundle_writer.h"

namespace mrip {

/// Of the campaign's set, in the database or else in the catalogue.
Series series_of_set(const CampaignFile& file, const Path& database);

/// Fills in `plan.stretches`. Opens the database only if a pack is lacking.
void supply_statuses(Plan& plan, const BundleRequest& request, const BundlePaths& paths);

/// Says which other campaigns hold some of a pinned campaign's statuses or seeds, if any do.
void warn_of_sharers(const Strings& campaigns, std::string_view what);

}  // namespace mrip
