// A built foam on disk, so that many jobs can sample it. Integers and doubles are little-endian:
// "mripfoam"; 32 bits each for the version (1), the dimensions of simplices and of boxes, the
// cells, and 1 if it is shallow; the density's name after its 32-bit length; for each cell its
// parent and edge in 32 bits, and its cut and primary as doubles; and the XXH3 checksum of all
// that.
#pragma once

#include <string>

#include "mrip/foam/cells.h"

namespace mrip::foam {

struct SavedFoam {
  CellTree cells;
  /// See Settings::is_shallow.
  bool is_shallow;
};

/// `name` says which density it is of.
void save_foam(const CellTree& cells, bool is_shallow, const std::string& name,
               const std::string& file);
/// Throws InputError if the file is damaged, newer, or of another name.
SavedFoam load_foam(const std::string& name, const std::string& file);

}  // namespace mrip::foam
