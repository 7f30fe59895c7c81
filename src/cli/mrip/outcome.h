// How commands tell the user where a campaign stands.
#pragma once

#include <string>

#include "mrip/backend/tracker.h"

#include "mrip/collect/merge.h"

namespace mrip::cli {

Serials replications_to_run(const RecordIndex& records, Collector& collector);

/// Merges, prints the table and the notes, and says where the files are.
void merge_and_print(const Bundle& bundle, const BundleLock& lock, bool partial);

/// Looks, and narrows what is wanted to what [stop] asks for so far.
void look_at_campaign(Tracker& tracker);

std::string progress_text(const Tracker& tracker);
std::string progress_json(const Tracker& tracker);

}  // namespace mrip::cli
