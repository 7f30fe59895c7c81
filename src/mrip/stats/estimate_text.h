// An estimate for programs and for people.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "mrip/base/text/text.h"
#include "mrip/stats/tally.h"

namespace mrip {

nlohmann::ordered_json estimate_to_json(const Estimate& estimate);

/// The mean, its standard error, the interval and the count, with no more digits than the error
/// allows.
Strings estimate_cells(const Estimate& estimate);

/// `value` down to the second significant digit of `error`; in full if there is no error.
std::string rounded(double value, double error);

}  // namespace mrip
