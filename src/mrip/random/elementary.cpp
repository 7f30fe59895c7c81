#include "mrip/random/elementary.h"

#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>

namespace mrip {
namespace {

/// 1/14!, ..., 1/2!.
constexpr auto kExpSeries = [] {
  std::array<double, 13> series{};
  double factorial = 1;
  for (std::size_t n = 2; n <= 14; ++n) series[14 - n] = 1 / (factorial *= static_cast<double>(n));
  return series;
}();

/// For |x| up to 0.35, by Taylor's series.
double small_expm1(double x) { return x + x * x * detail::horner(kExpSeries, x); }

}  // namespace

double portable_log(double x) {
  const bool is_subnormal = x < 0x1p-1022;
  const auto bits = std::bit_cast<std::int64_t>(is_subnormal ? x * 0x1p54 : x);
  const std::int64_t power = (bits - static_cast<std::int64_t>(detail::kLogRangeStart)) >> 52U;
  const auto m = std::bit_cast<double>(bits - power * (std::int64_t{1} << 52U));
  const auto exponent = static_cast<double>(is_subnormal ? power - 54 : power);
  const double s = (m - 1) / (m + 1);
  const double square = s * s;
  return exponent * detail::kLog2High +
         ((s + s) +
          (s * square * detail::horner(detail::kLogSeries, square) + exponent * detail::kLog2Low));
}

double portable_exp(double x) {
  if (!(std::abs(x) < 746)) return x < 0 ? 0 : x * HUGE_VAL;
  // Adding so much pushes the fraction out of the double, which rounds to a whole number.
  constexpr double kRounder = 0x1.8p52;
  const double power = (x * std::numbers::log2e + kRounder) - kRounder;
  const double rest = 1 + small_expm1((x - power * detail::kLog2High) - power * detail::kLog2Low);
  if (std::abs(power) > 1020) return std::ldexp(rest, static_cast<int>(power));
  return rest * std::bit_cast<double>((static_cast<std::int64_t>(power) + 1023) << 52U);
}

double portable_expm1(double x) {
  return std::abs(x) <= 0.35 ? small_expm1(x) : portable_exp(x) - 1;
}

double detail::tail_normal(double p) {
  const double r = std::sqrt(-portable_log(p));
  if (r <= 5) return horner(kTailAbove, r - 1.6) / horner(kTailBelow, r - 1.6);
  return horner(kFarTailAbove, r - 5) / horner(kFarTailBelow, r - 5);
}

}  // namespace mrip
