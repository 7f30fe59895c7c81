// Keeps a bundle to one experiment while its work goes on over days and machines: tells each batch
// what the earlier ones ran with, and gives it a witness.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "mrip/bundle/batch.h"
#include "mrip/bundle/record_index.h"

namespace mrip {

/// What this host has of the campaign's watched files. Throws InputError if that is not what it had
/// when earlier work of the bundle was submitted. `campaign` may be a later form of the bundle's
/// own.
std::vector<KnownVersion> look_before_submitting(const RecordIndex& records,
                                                 const Campaign& campaign,
                                                 const std::string& backend);

/// Each version that finished replications ran with, and where.
std::vector<KnownVersion> versions_in(const RecordIndex& records);

/// The same points, so that any first few are from all over the design.
std::vector<Point> in_spread_order(const std::vector<Point>& points);

/// Finished replications from all over the design, as many as cost little. Where only one does,
/// each call after a witness has run gives another point's. None if the campaign wants no witness.
std::vector<Witness> choose_witnesses(const RecordIndex& records);

}  // namespace mrip
