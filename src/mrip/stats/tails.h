// The chance of a value at least this large.
#pragma once

#include <cstdint>

namespace mrip {

double normal_tail(double z);
double chi_square_tail(double statistic, std::uint64_t degrees_of_freedom);
/// `count` must be above zero.
double poisson_tail(std::uint64_t count, double mean);

}  // namespace mrip
