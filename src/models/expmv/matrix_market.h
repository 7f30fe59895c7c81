// Matrix Market files, and plain lists of numbers for vectors. All throw InputError.
#pragma once

#include <string>
#include <vector>

#include "matrix.h"

namespace expmv {

/// It must be square.
Entries read_matrix(const std::string& file);
std::vector<double> read_vector(const std::string& file, Index size);

struct LumpedMass {
  std::vector<double> diagonal;
  bool was_lumped = false;
};
/// A vector, or the row sums of a square matrix. They must be above zero.
LumpedMass read_lumped_mass(const std::string& file, Index size);

}  // namespace expmv
