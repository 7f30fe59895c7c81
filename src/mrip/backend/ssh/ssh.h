// Hosts reached by the system's ssh, with no shared folder and nothing installed on them.
#pragma once

#include "mrip/backend/backend.h"

namespace mrip {

std::unique_ptr<Backend> make_ssh_backend(const Bundle& bundle, BackendOptions options);

}  // namespace mrip
