// Elementary functions whose bits depend on neither the CPU nor the C library. They use only the
// operations that IEEE 754 rounds exactly, in a fixed order, and are good to about 2 units in the
// last place. Code that includes this must be built with -ffp-contract=off, as mrip::mrip does.
#pragma once

#include <array>
#include <cstddef>

namespace mrip {

/// For a positive, finite x.
double portable_log(double x);
double portable_exp(double x);
/// exp(x) - 1, also where x is tiny.
double portable_expm1(double x);

namespace detail {

/// The highest power first.
using Coefficients = std::array<double, 8>;

template <std::size_t N>
double horner(const std::array<double, N>& coefficients, double x) {
  double sum = coefficients[0];
#pragma GCC unroll 16
  for (std::size_t i = 1; i < N; ++i) sum = sum * x + coefficients[i];
  return sum;
}

// log m = 2s + 2s^3/3 + ..., with s = (m - 1)/(m + 1).
inline constexpr std::array kLogSeries{2 / 21.0, 2 / 19.0, 2 / 17.0, 2 / 15.0, 2 / 13.0,
                                       2 / 11.0, 2 / 9.0,  2 / 7.0,  2 / 5.0,  2 / 3.0};
inline constexpr double kLog2High = 0x1.62E42FEEp-1;
inline constexpr double kLog2Low = 0x1.A39EF35793C76p-33;
/// The bits of 1/sqrt(2), where the logarithm's range of m begins.
inline constexpr unsigned long long kLogRangeStart = 0x3FE6A09E667F3BCD;

// The normal quantile as ratios of polynomials, with the coefficients of Wichura's algorithm AS
// 241.
inline constexpr double kCentralReach = 0.425;
inline constexpr double kCentralReachSquared = 0.180625;
inline constexpr Coefficients kCentralAbove{2.5090809287301226727e+3, 3.3430575583588128105e+4,
                                            6.7265770927008700853e+4, 4.5921953931549871457e+4,
                                            1.3731693765509461125e+4, 1.9715909503065514427e+3,
                                            1.3314166789178437745e+2, 3.3871328727963666080e+0};
inline constexpr Coefficients kCentralBelow{5.2264952788528545610e+3, 2.8729085735721942674e+4,
                                            3.9307895800092710610e+4, 2.1213794301586595867e+4,
                                            5.3941960214247511077e+3, 6.8718700749205790830e+2,
                                            4.2313330701600911252e+1, 1.0};
inline constexpr Coefficients kTailAbove{7.74545014278341407640e-4, 2.27238449892691845833e-2,
                                         2.41780725177450611770e-1, 1.27045825245236838258e+0,
                                         3.64784832476320460504e+0, 5.76949722146069140550e+0,
                                         4.63033784615654529590e+0, 1.42343711074968357734e+0};
inline constexpr Coefficients kTailBelow{1.05075007164441684324e-9, 5.47593808499534494600e-4,
                                         1.51986665636164571966e-2, 1.48103976427480074590e-1,
                                         6.89767334985100004550e-1, 1.67638483018380384940e+0,
                                         2.05319162663775882187e+0, 1.0};
inline constexpr Coefficients kFarTailAbove{2.01033439929228813265e-7, 2.71155556874348757815e-5,
                                            1.24266094738807843860e-3, 2.65321895265761230930e-2,
                                            2.96560571828504891230e-1, 1.78482653991729133580e+0,
                                            5.46378491116411436990e+0, 6.65790464350110377720e+0};
inline constexpr Coefficients kFarTailBelow{2.04426310338993978564e-15, 1.42151175831644588870e-7,
                                            1.84631831751005468180e-5,  7.86869131145613259100e-4,
                                            1.48753612908506148525e-2,  1.36929880922735805310e-1,
                                            5.99832206555887937690e-1,  1.0};

/// A uniform number this close to 0 or 1 has too few bits left for a tail, so it is drawn afresh
/// within that interval. Tails are then exact and have no end, even from a 24-bit generator.
inline constexpr double kCoarseTail = 0x1p-20;

/// The quantile at 1/2 + q, for |q| up to kCentralReach.
inline double central_normal(double q) {
  const double r = kCentralReachSquared - q * q;
  return q * horner(kCentralAbove, r) / horner(kCentralBelow, r);
}

/// The value that is exceeded with the small chance p.
double tail_normal(double p);

/// `u` is the first uniform number, and `next` gives more if they are needed.
template <class Next>
double refined(double u, const Next& next) {
  double scale = 1;
  for (; u < kCoarseTail && scale > 0x1p-900; u = next()) scale *= kCoarseTail;
  return u * scale;
}

template <class Next>
double normal_from(double u, const Next& next) {
  const double q = u - 0.5;
  if (q >= -kCentralReach && q <= kCentralReach) return central_normal(q);
  return q < 0 ? -tail_normal(refined(u, next)) : tail_normal(refined(1 - u, next));
}

}  // namespace detail
}  // namespace mrip
