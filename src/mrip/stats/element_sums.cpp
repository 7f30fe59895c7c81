#include "mrip/stats/element_sums.h"

#include <sys/mman.h>

#include <cmath>
#include <memory>

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "mrip/stats/element_sums.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace mrip::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Handles whole vectors from `i`, and returns zero unless a value is not finite. Every lane does
/// the same operations, none of them fused, so every instruction set gives the same bits.
template <class Tag>
double update_from(Tag d, std::size_t& i, std::span<const double> values, double* sums,
                   double* spreads, double weight, double weight_before) {
  const auto to_mean = Set(d, weight_before == 0 ? 0 : 1 / weight_before);
  const auto share = Set(d, weight * weight_before / (weight + weight_before));
  auto poison = Zero(d);
  for (; i + Lanes(d) <= values.size(); i += Lanes(d)) {
    const auto value = LoadU(d, &values[i]);
    const auto sum = LoadU(d, sums + i);
    const auto deviation = Sub(value, Mul(sum, to_mean));
    StoreU(Add(LoadU(d, spreads + i), Mul(Mul(share, deviation), deviation)), d, spreads + i);
    StoreU(Add(sum, Mul(value, Set(d, weight))), d, sums + i);
    poison = Add(poison, Sub(value, value));
  }
  return GetLane(SumOfLanes(d, poison));
}

bool update_elements(std::span<const double> values, double* sums, double* spreads, double weight,
                     double weight_before) {
  std::size_t i = 0;
  const double poison =
      update_from(hn::ScalableTag<double>(), i, values, sums, spreads, weight, weight_before);
  return poison + update_from(hn::CappedTag<double, 1>(), i, values, sums, spreads, weight,
                              weight_before) ==
         0;
}

}  // namespace mrip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mrip {

HWY_EXPORT(update_elements);

namespace {

constexpr double kMagnification = 0x1p600;

/// In huge pages where the system has them, which saves a page fault for every 512 elements.
std::vector<double> zeros(std::size_t size) {
  constexpr std::size_t kHugePage = 1U << 21U;
  std::vector<double> values;
  values.reserve(size);
  void* start = values.data();
  std::size_t bytes = size * sizeof(double);
  if (std::align(kHugePage, kHugePage, start, bytes) != nullptr)
    madvise(start, bytes, MADV_HUGEPAGE);
  values.resize(size);
  return values;
}

}  // namespace

ElementSums::ElementSums(std::size_t size, bool compensated)
    : sums_(zeros(size)),
      corrections_(zeros(compensated ? size : 0)),
      spreads_(zeros(size)),
      magnified_spreads_(zeros(corrections_.size())) {}

void ElementSums::begin(double weight) {
  ++count_;
  weight_before_ = total_weight_;
  weight_ = weight;
  total_weight_ += weight;
}

bool ElementSums::add(std::size_t first, std::span<const double> values) {
  const double to_mean = weight_before_ == 0 ? 0 : 1 / weight_before_;
  const double share = weight_ * weight_before_ / total_weight_;
  for (std::size_t i = 0; i < values.size() && !corrections_.empty(); ++i) {
    // Knuth's exact error of the addition that follows.
    const double sum = sums_[first + i];
    const double term = values[i] * weight_;
    const double taken = (sum + term) - sum;
    corrections_[first + i] += (sum - ((sum + term) - taken)) + (term - taken);
    const double deviation = (values[i] - sum * to_mean) * kMagnification;
    magnified_spreads_[first + i] += share * deviation * deviation;
  }
  return HWY_DYNAMIC_DISPATCH(update_elements)(values, sums_.data() + first,
                                               spreads_.data() + first, weight_, weight_before_);
}

double ElementSums::error_of_mean(std::size_t i) const {
  if (count_ < 2) return std::nan("");
  const double divisor = static_cast<double>(count_ - 1) * total_weight_;
  if (spreads_[i] < 0x1p-800 && !magnified_spreads_.empty() && magnified_spreads_[i] > 0)
    return std::sqrt(magnified_spreads_[i] / divisor) / kMagnification;
  return std::sqrt(spreads_[i] / divisor);
}

}  // namespace mrip
#endif
