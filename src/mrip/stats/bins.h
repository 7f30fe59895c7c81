#pragma once

#include <cstddef>
#include <vector>

namespace mrip {

/// The edges of equal bins, rounded to 12 digits so that a value of 0.3 or 0 is on its edge and not
/// just below. Throws InputError if two of them then coincide.
std::vector<double> bin_edges(double low, double high, std::size_t bins);

}  // namespace mrip
