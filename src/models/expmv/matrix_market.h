// Matrix Market files, and plain lists of numbers for vectors. All throw InputError.
#pragma once

#include <string>
#include <vector>

#include "matrix.h"

namespace expmv {

/// It must be square.
Entries read_matrix(const std::string& file);
std::vector<double> read_vector(const std::string& file, Index size);
/// A vector, or the row sums of a square matrix. They must be above zero.
std::vector<double> read_lumped_mass(const std::string& file, Index size);

}  // namespace expmv
