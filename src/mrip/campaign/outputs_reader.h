// Reads [[outputs]], and refuses what could only fail after the campaign has run.
#pragma once

#include <optional>
#include <vector>

#include "mrip/campaign/campaign.h"
#include "mrip/campaign/entry.h"

namespace mrip {

/// Without any, stdout is merged as stats.
std::vector<Output> read_outputs(const std::optional<Entry>& tables);

}  // namespace mrip
