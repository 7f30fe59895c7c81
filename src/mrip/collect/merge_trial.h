// For `mrip check`: what a merge would refuse, found from one replication and before the rest run.
#pragma once

#include "mrip/bundle/bundle.h"

namespace mrip {

/// Reads the record of the bundle's first replication, and throws Error if an output cannot be
/// merged. Returns warnings of names that are no result, since other replications may have them.
Strings try_merging(const Bundle& bundle, Point point);

}  // namespace mrip
