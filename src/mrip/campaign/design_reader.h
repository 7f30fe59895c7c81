// Expands [parameters] into points: every combination of its lists and ranges, the rows of its
// table, and the points of its Latin hypercube.
#pragma once

#include "mrip/campaign/campaign.h"
#include "mrip/campaign/entry.h"

namespace mrip {

/// The parameter written last changes fastest from point to point.
Design read_design(const Entry& parameters);

/// Each parameter's `was`, spelt as in `design` if that has the value.
std::map<std::string, Value> read_former_values(const Entry& parameters, const Design& design);

/// True also for 1 and 1.0.
bool is_same_quantity(const Value& one, const Value& other);

}  // namespace mrip
