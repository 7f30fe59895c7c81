#pragma once

#include "mrip/backend/backend.h"

namespace mrip {

std::unique_ptr<Backend> make_glite_backend(const Bundle& bundle);

}  // namespace mrip
