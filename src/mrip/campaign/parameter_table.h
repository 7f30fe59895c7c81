// A table of points: a header of parameter names, and a row for each point.
#pragma once

#include "mrip/campaign/campaign.h"

namespace mrip {

inline constexpr std::uint64_t kMaxParameterTableSize = 16U << 20U;

/// Numbers come out as a campaign file would give them: "0,50" is 0.5. Throws InputError.
Design read_parameter_table(const Path& file);

}  // namespace mrip
