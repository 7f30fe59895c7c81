#include "mrip/stats/limb_sums.h"

#include <algorithm>
#include <cmath>

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mrip/stats/limb_sums.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mrip::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Most scores are counts, which are their own first limb. Returns false at a value that is none.
HWY_INLINE bool sum_counts(const double* values, std::size_t count, LimbSums& sums) {
  const hn::CappedTag<double, 8> d;
  const auto rounder = Set(d, 0x1.8p52);
  auto low = LoadU(d, values);
  auto high = low;
  auto sum = Zero(d);
  auto squares = Zero(d);
  for (std::size_t i = 0; i < count; i += Lanes(d)) {
    const auto value = LoadU(d, values + i);
    if (!AllTrue(d, Eq(value, Sub(Add(value, rounder), rounder)))) return false;
    low = Min(low, value);
    high = Max(high, value);
    sum = Add(sum, value);
    squares = MulAdd(value, value, squares);
  }
  sums.min = GetLane(MinOfLanes(d, low));
  sums.max = GetLane(MaxOfLanes(d, high));
  if (std::max(-sums.min, sums.max) > (1 << kLimbBits)) return false;
  sums.limbs[0] = GetLane(SumOfLanes(d, sum));
  sums.products[0] = GetLane(SumOfLanes(d, squares));
  return sums.is_usable = true;
}

// Every result here is exact, so it does not matter whether MulAdd is fused.
void sum_limbs_of(const double* values, std::size_t count, LimbSums& sums) {
  if (sum_counts(values, count, sums)) return;
  const hn::CappedTag<double, 8> d;
  const auto zero = Zero(d);
  auto low = LoadU(d, values);
  auto high = low;
  auto all_finite = Eq(zero, zero);
  for (std::size_t i = 0; i < count; i += Lanes(d)) {
    const auto value = LoadU(d, values + i);
    low = Min(low, value);
    high = Max(high, value);
    all_finite = And(all_finite, Lt(Abs(value), Set(d, 0x1p900)));
  }
  sums.min = GetLane(MinOfLanes(d, low));
  sums.max = GetLane(MaxOfLanes(d, high));
  const double largest = std::max(-sums.min, sums.max);
  sums.is_usable = AllTrue(d, all_finite) && (largest == 0 || largest > 0x1p-900);
  if (!sums.is_usable) return;
  std::frexp(largest, &sums.exponent);
  sums.too_small = std::ldexp(1, sums.exponent - 31);
  sums.exponent -= kLimbBits;

  const auto scale = Set(d, std::ldexp(1, -sums.exponent));
  const auto too_small = Set(d, sums.too_small);
  const auto base = Set(d, 1 << kLimbBits);
  const auto rounder = Set(d, 0x1.8p52);
  // NOLINTBEGIN(readability-isolate-declaration)
  auto s0 = zero, s1 = zero, s2 = zero, s3 = zero, left_out = zero;
  auto p00 = zero, p01 = zero, p02 = zero, p11 = zero, p03 = zero, p12 = zero, p13 = zero,
       p22 = zero, p23 = zero, p33 = zero;
  // NOLINTEND(readability-isolate-declaration)
  for (std::size_t i = 0; i < count; i += Lanes(d)) {
    const auto value = LoadU(d, values + i);
    const auto is_small = Lt(Abs(value), too_small);
    left_out = Or(left_out, IfThenElseZero(is_small, Abs(value)));
    const auto y0 = Mul(IfThenZeroElse(is_small, value), scale);
    const auto l0 = Sub(Add(y0, rounder), rounder);
    const auto y1 = Mul(Sub(y0, l0), base);
    const auto l1 = Sub(Add(y1, rounder), rounder);
    const auto y2 = Mul(Sub(y1, l1), base);
    const auto l2 = Sub(Add(y2, rounder), rounder);
    const auto l3 = Mul(Sub(y2, l2), base);
    s0 = Add(s0, l0);
    s1 = Add(s1, l1);
    s2 = Add(s2, l2);
    s3 = Add(s3, l3);
    p00 = MulAdd(l0, l0, p00);
    p01 = MulAdd(l0, l1, p01);
    p02 = MulAdd(l0, l2, p02);
    p11 = MulAdd(l1, l1, p11);
    p03 = MulAdd(l0, l3, p03);
    p12 = MulAdd(l1, l2, p12);
    p13 = MulAdd(l1, l3, p13);
    p22 = MulAdd(l2, l2, p22);
    p23 = MulAdd(l2, l3, p23);
    p33 = MulAdd(l3, l3, p33);
  }
  const auto total = [d](auto lanes) { return GetLane(SumOfLanes(d, lanes)); };
  sums.limbs = {total(s0), total(s1), total(s2), total(s3)};
  sums.products = {total(p00),
                   2 * total(p01),
                   2 * total(p02) + total(p11),
                   2 * (total(p03) + total(p12)),
                   2 * total(p13) + total(p22),
                   2 * total(p23),
                   total(p33)};
  sums.left_some_out = !AllTrue(d, Eq(left_out, zero));
}

}  // namespace mrip::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mrip::detail {

HWY_EXPORT(sum_limbs_of);

LimbSums sum_limbs(std::span<const double> values) {
  LimbSums sums{};
  HWY_DYNAMIC_DISPATCH(sum_limbs_of)(values.data(), values.size(), sums);
  return sums;
}

}  // namespace mrip::detail
#endif
