#pragma once

#include <cstdint>

namespace mrip {

/// The 0.975 quantile of Student's distribution: a 95% interval reaches this many standard errors
/// to each side. It is rounded to 44 bits (13 digits), so that the last bits of a machine's `exp`
/// and `log` do not show in a summary.
double student_95(std::uint64_t degrees_of_freedom);

/// The same for degrees of freedom that need not be whole.
double student_95_at(double degrees_of_freedom);
/// The chance of a value above `t`, rounded in the same way.
double student_tail(double t, double degrees_of_freedom);

/// Rounds any such number in that way.
double without_last_bits(double value);

}  // namespace mrip
