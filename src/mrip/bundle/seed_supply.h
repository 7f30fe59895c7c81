// Gets a campaign its seeds from the ledger.
#pragma once

#include "mrip/bundle/bundle_writer.h"

namespace mrip {

/// Fills in `plan.seed_slots`. Opens the database only if they are too few.
void supply_seeds(Plan& plan, const BundleRequest& request);

}  // namespace mrip
