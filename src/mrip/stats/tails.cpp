#include "mrip/stats/tails.h"

#include <boost/math/special_functions/gamma.hpp>
#include <cmath>
#include <numbers>

namespace mrip {

double normal_tail(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }

double chi_square_tail(double statistic, std::uint64_t degrees_of_freedom) {
  // Far out, Boost's intermediate values overflow although the answer is plain.
  const auto degrees = static_cast<double>(degrees_of_freedom);
  return degrees > 1000 && statistic < degrees / 2
             ? 1
             : boost::math::gamma_q(degrees / 2, statistic / 2);
}

double poisson_tail(std::uint64_t count, double mean) {
  const auto seen = static_cast<double>(count);
  return seen > 100 && seen > 10 * mean ? 0 : boost::math::gamma_p(seen, mean);
}

}  // namespace mrip
