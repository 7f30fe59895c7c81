// Keeps the ledger true to a bundle that outlives it. A database gets lost, or comes back from a
// backup, and would then give the bundle's seeds and statuses to the next campaign.
#pragma once

#include "mrip/bundle/bundle.h"

namespace mrip {

/// Fills in `plan.ledger`.
void note_ledger(Plan& plan, const Path& database, const BundlePaths& paths);

/// Enters what `plan` holds and the ledger lacks, and warns of that and of any clash. Throws
/// InputError if the plan needs more, and its own ledger is still there under another path.
void enter_again(Plan& plan, const Path& database, const BundlePaths& paths);

}  // namespace mrip
