#pragma once

#include <string>

#include "mrip/foam/cells.h"

namespace mrip::foam {

/// The leaves of a foam in two dimensions, darker where its density is higher.
std::string svg_picture(const CellTree& cells);

}  // namespace mrip::foam
