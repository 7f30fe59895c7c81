// The back ends that are a process on this machine: a pool of workers, or mpirun.
#pragma once

#include "mrip/backend/backend.h"

namespace mrip {

std::unique_ptr<Backend> make_local_backend(const Bundle& bundle, BackendOptions options);
std::unique_ptr<Backend> make_mpi_backend(const Bundle& bundle, BackendOptions options);

}  // namespace mrip
