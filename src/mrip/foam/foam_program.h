// The whole of mrip-foam, for any density: its options, the build, the trials and the files.
#pragma once

#include <string>

#include "mrip/foam/foam.h"

namespace mrip::foam {

/// `name` goes into a saved foam, and should change when the density does. With `dimensions`, the
/// options can only share them out between simplices and boxes; with 0 they set them.
void run_foam(Launcher& launcher, const std::string& name, unsigned dimensions,
              const Density& density);

}  // namespace mrip::foam
