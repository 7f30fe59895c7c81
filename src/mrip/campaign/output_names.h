// The name of an output may hold placeholders, and `*` or `?` for what is known only at the end.
#pragma once

#include <string_view>
#include <vector>

#include "mrip/base/files/file.h"

namespace mrip {

bool has_wildcards(std::string_view name);
/// Neither wildcard matches a slash.
bool matches_wildcards(std::string_view pattern, std::string_view name);
/// Whether `file` could be the output `name` of some replication. A placeholder stands for a
/// number.
bool may_be_named(std::string_view name, std::string_view file);
/// The plain files below `folder` that match.
std::vector<Path> find_matches(const Path& folder, std::string_view pattern);

}  // namespace mrip
