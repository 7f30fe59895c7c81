#pragma once

#include "mrip/backend/backend.h"

namespace mrip {

std::unique_ptr<Backend> make_slurm_backend(const Bundle& bundle, BackendOptions options);

}  // namespace mrip
