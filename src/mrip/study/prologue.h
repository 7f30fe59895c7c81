// Runs a program on this machine, but in the shell that a job of some back end would have.
#pragma once

#include <string>

#include "mrip/base/system/process.h"
#include "mrip/campaign/campaign.h"

namespace mrip {

bool has_prologue(const Campaign& campaign, const std::string& backend);

/// `command` after the back end's prologue, if it has one. Its folder is `$bundle` to the prologue.
/// If that fails, it says so on stderr and exits with 1.
Command after_prologue(const Campaign& campaign, const std::string& backend, Command command);

}  // namespace mrip
