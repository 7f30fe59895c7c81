// Checks tables of settings against their rules. Those of [stop] and [[outputs]] are in
// setting_rules.cpp, and each back end has its own.
#pragma once

#include "mrip/campaign/entry.h"
#include "mrip/campaign/output.h"
#include "mrip/campaign/settings.h"

namespace mrip {

Settings read_settings(const Entry& table, const std::vector<KeyRule>& rules);
Settings read_stop_settings(const Entry& table);
/// Of an [[outputs]] table, whose `file` and `merge` are left to the caller.
Settings read_settings(const Entry& table, const MergeKind& kind);

}  // namespace mrip
