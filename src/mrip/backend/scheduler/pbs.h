// OpenPBS with PBS Pro, and Torque. Their commands have the same names but other flags and answers.
#pragma once

#include "mrip/backend/backend.h"

namespace mrip {

std::unique_ptr<Backend> make_pbs_backend(const Bundle& bundle, BackendOptions options);
std::unique_ptr<Backend> make_torque_backend(const Bundle& bundle, BackendOptions options);

}  // namespace mrip
