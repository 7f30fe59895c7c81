// From the values of the chosen replications to the estimates of each point.
#pragma once

#include "mrip/collect/selection.h"
#include "mrip/collect/summary.h"

namespace mrip {

/// Adds to `problems` the replications that give a result in another unit than most do. Geant4, for
/// one, picks the unit that suits each value.
void find_mixed_units(const ResultTable& table, const Layout& layout, const Serials& serials,
                      Problems& problems);

void find_bad_weights(const Plan& plan, const ResultTable& table, const Serials& serials,
                      Problems& problems);

/// Merges `serials`. Results that some of them lack are merged from the rest, and noted in `gaps`.
Summary summarise(const Bundle& bundle, const ResultTable& table, const Selection& selection,
                  const Serials& serials, Problems& gaps);

}  // namespace mrip
