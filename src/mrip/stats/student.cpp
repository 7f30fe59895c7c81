#include "mrip/stats/student.h"

#include <boost/math/distributions/students_t.hpp>
#include <cmath>

namespace mrip {

double without_last_bits(double value) {
  int exponent = 0;
  const double fraction = std::frexp(value, &exponent);
  return std::ldexp(std::round(std::ldexp(fraction, 44)), exponent - 44);
}

double student_tail(double t, double degrees_of_freedom) {
  return without_last_bits(cdf(complement(boost::math::students_t(degrees_of_freedom), t)));
}

double student_95(std::uint64_t degrees_of_freedom) {
  return student_95_at(static_cast<double>(degrees_of_freedom));
}

double student_95_at(double degrees_of_freedom) {
  // Every result of a campaign asks for the same one.
  thread_local double last_degrees = 0;
  thread_local double last_quantile = std::nan("");
  if (degrees_of_freedom != last_degrees) {
    const boost::math::students_t student(degrees_of_freedom);
    last_quantile = without_last_bits(quantile(complement(student, 0.025)));
    last_degrees = degrees_of_freedom;
  }
  return last_quantile;
}

}  // namespace mrip
