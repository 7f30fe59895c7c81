// Gets a campaign its statuses: claims them in the ledger, and writes the packs that the bundle
// lacks.
#pragma once

#include "mrip/bundle/bundle_writer.h"

namespace mrip {

/// Of `streams.set`, in the database or else in the catalogue.
Series series_of_set(const Streams& streams, const Path& database);

/// Fills in `plan.stretches`. Opens the database only if a pack is lacking.
void supply_statuses(Plan& plan, const BundleRequest& request, const BundlePaths& paths);

}  // namespace mrip
