// Which keys the table of each back end takes, and what the keys of [[outputs]] may hold. To add a
// key, add a line to setting_rules.cpp.
#pragma once

#include <string_view>

#include "mrip/campaign/entry.h"
#include "mrip/campaign/settings.h"

namespace mrip {

Strings backend_names();

/// Checks `table` against the rules of `owner`: a back end, or "stop". `other_keys` are
/// allowed and left to the caller.
Settings read_settings(const Entry& table, std::string_view owner, Strings other_keys = {});

/// The same for the keys of a kind of merge.
Settings read_settings(const Entry& table, const MergeKind& kind);

}  // namespace mrip
