// Reads [environment] and [success], of a campaign or a profile. Each adds to what is there
// already.
#pragma once

#include <map>
#include <string>

#include "mrip/campaign/campaign.h"
#include "mrip/campaign/entry.h"

namespace mrip {

void read_variables(const Entry& table, std::map<std::string, std::string>& variables);
/// A key that is given replaces the earlier value.
void read_success(const Entry& table, Success& success, Strings other_keys = {});
/// The text of a sound regular expression.
std::string read_pattern(const Entry& entry);

}  // namespace mrip
