// Reads [[outputs]], and refuses what could only fail after the campaign has run.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "mrip/campaign/campaign.h"
#include "mrip/campaign/entry.h"

namespace mrip {

/// Without any, stdout is merged as stats. `table` is the profile's default for that key.
std::vector<Output> read_outputs(const std::optional<Entry>& tables, const std::string& table);

}  // namespace mrip
