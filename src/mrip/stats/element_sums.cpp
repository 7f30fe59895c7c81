#include "mrip/stats/element_sums.h"

#include <sys/mman.h>

#include <array>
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

using Arrays = std::array<double*, 4>;

/// Handles whole vectors from `i`, and returns zero unless a value is not finite. Every lane does
/// the same operations, none of them fused, so every instruction set gives the same bits.
template <bool Compensated, class Tag>
double update_from(Tag d, std::size_t& i, std::span<const double> values, const Arrays& arrays,
                   double weight, double weight_before) {
  const auto [sums, spreads, corrections, magnified_spreads] = arrays;
  const auto to_mean = Set(d, weight_before == 0 ? 0 : 1 / weight_before);
  const auto share = Set(d, weight * weight_before / (weight + weight_before));
  auto poison = Zero(d);
  for (; i + Lanes(d) <= values.size(); i += Lanes(d)) {
    const auto value = LoadU(d, &values[i]);
    const auto sum = LoadU(d, sums + i);
    const auto term = Mul(value, Set(d, weight));
    const auto next = Add(sum, term);
    const auto deviation = Sub(value, Mul(sum, to_mean));
    StoreU(Add(LoadU(d, spreads + i), Mul(Mul(share, deviation), deviation)), d, spreads + i);
    StoreU(next, d, sums + i);
    poison = Add(poison, Sub(value, value));
    if constexpr (Compensated) {
      // Knuth's exact error of the addition.
      const auto taken = Sub(next, sum);
      StoreU(Add(LoadU(d, corrections + i), Add(Sub(sum, Sub(next, taken)), Sub(term, taken))), d,
             corrections + i);
      const auto magnified = Mul(deviation, Set(d, ElementSums::kMagnification));
      StoreU(Add(LoadU(d, magnified_spreads + i), Mul(Mul(share, magnified), magnified)), d,
             magnified_spreads + i);
    }
  }
  return GetLane(SumOfLanes(d, poison));
}

template <bool Compensated>
bool update_all(std::span<const double> values, const Arrays& arrays, double weight,
                double weight_before) {
  std::size_t i = 0;
  const double poison =
      update_from<Compensated>(hn::ScalableTag<double>(), i, values, arrays, weight, weight_before);
  return poison + update_from<Compensated>(hn::CappedTag<double, 1>(), i, values, arrays, weight,
                                           weight_before) ==
         0;
}

bool update_elements(std::span<const double> values, const Arrays& arrays, double weight,
                     double weight_before) {
  return (arrays[2] != nullptr ? update_all<true> : update_all<false>)(values, arrays, weight,
                                                                       weight_before);
}

/// Returns how many it has done, which is whole vectors.
std::size_t take_roots(const double* spreads, double divisor, double factor,
                       std::span<double> errors) {
  const hn::ScalableTag<double> d;
  std::size_t i = 0;
  for (; i + Lanes(d) <= errors.size(); i += Lanes(d))
    StoreU(Mul(Sqrt(Div(LoadU(d, spreads + i), Set(d, divisor))), Set(d, factor)), d, &errors[i]);
  return i;
}

}  // namespace mrip::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mrip {

HWY_EXPORT(update_elements);
HWY_EXPORT(take_roots);

namespace {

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
  const auto from = [&](std::vector<double>& array) {
    return array.empty() ? nullptr : array.data() + first;
  };
  return HWY_DYNAMIC_DISPATCH(update_elements)(
      values, {from(sums_), from(spreads_), from(corrections_), from(magnified_spreads_)}, weight_,
      weight_before_);
}

void ElementSums::take_as_totals_over(double weight) {
  total_weight_ *= weight;
  for (std::vector<double>* spreads : {&spreads_, &magnified_spreads_}) {
    for (double& spread : *spreads) spread /= weight;
  }
}

void ElementSums::save(std::string& bytes) const {
  put(bytes, count_);
  put_reals(bytes, {&total_weight_, 1});
  for (const auto* array : {&sums_, &corrections_, &spreads_, &magnified_spreads_})
    put_reals(bytes, *array);
}

void ElementSums::restore(ByteReader& reader) {
  count_ = reader.get<std::uint64_t>();
  reader.get_reals({&total_weight_, 1});
  for (auto* array : {&sums_, &corrections_, &spreads_, &magnified_spreads_})
    reader.get_reals(*array);
}

void ElementSums::errors(std::size_t first, std::span<double> errors, bool of_sums) const {
  const double factor = of_sums ? total_weight_ : 1;
  std::size_t i = 0;
  if (count_ > 1 && magnified_spreads_.empty())
    i = HWY_DYNAMIC_DISPATCH(take_roots)(
        spreads_.data() + first, static_cast<double>(count_ - 1) * total_weight_, factor, errors);
  for (; i < errors.size(); ++i) errors[i] = error_of_mean(first + i) * factor;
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
