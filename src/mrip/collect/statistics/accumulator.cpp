#include "mrip/collect/statistics/accumulator.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/numbers/bytes.h"
#include "mrip/base/numbers/checksum.h"

namespace mrip {

Accumulator::Accumulator(std::size_t size, Options options)
    : options_(options),
      least_(options.keeps_extremes ? size : 0, HUGE_VAL),
      most_(least_.size(), -HUGE_VAL) {
  if (options.measure == Measure::kTotal) totals_.emplace(size, options.is_compensated);
  if (options.measure == Measure::kMean || options.keeps_rates)
    means_.emplace(size, options.is_compensated);
}

void Accumulator::begin(double exposure) {
  if (count() == 0) first_exposure_ = exposure;
  exposure_ = exposure;
  if (exposure != first_exposure_ && !by_squares_) {
    if (!means_) (means_ = totals_)->take_as_totals_over(first_exposure_);
    by_squares_ = means_;
  }
  if (totals_) totals_->begin();
  if (means_) means_->begin(exposure);
  if (by_squares_) by_squares_->begin(exposure * (exposure / first_exposure_));
}

bool Accumulator::add(std::size_t first, std::span<const double> values) {
  if (totals_ && !totals_->add(first, values)) return false;
  std::vector<double> rates;
  if (totals_ && (means_ || options_.keeps_extremes)) {
    rates.assign(values.begin(), values.end());
    for (double& rate : rates) rate /= exposure_;
    values = rates;
  }
  for (std::size_t i = 0; options_.keeps_extremes && i < values.size(); ++i) {
    least_[first + i] = std::min(least_[first + i], values[i]);
    most_[first + i] = std::max(most_[first + i], values[i]);
  }
  return (!means_ || means_->add(first, values)) &&
         (!by_squares_ || by_squares_->add(first, values));
}

double Accumulator::error(std::size_t i) const {
  if (!by_squares_) {
    const ElementSums& alike = means_ ? *means_ : *totals_;
    return totals_ ? alike.error_of_sum(i) : alike.error_of_mean(i);
  }
  // The ratio estimator's: n / (n − 1) × Σw²(x − mean)² / (Σw)².
  const auto n = static_cast<double>(count());
  const double within = std::sqrt(n - 1) * by_squares_->error_of_mean(i);
  const double shift = std::abs(by_squares_->mean(i) - means_->mean(i));
  const double scale = std::max(within, shift);
  if (scale == 0) return 0;
  const double of_total =
      scale * std::sqrt(within / scale * (within / scale) + shift / scale * (shift / scale)) *
      std::sqrt(n / (n - 1) * by_squares_->total_weight()) * std::sqrt(first_exposure_);
  return totals_ ? of_total : of_total / means_->total_weight();
}

void Accumulator::errors(std::size_t first, std::span<double> errors) const {
  if (!by_squares_) return (means_ ? *means_ : *totals_).errors(first, errors, totals_.has_value());
  for (std::size_t i = 0; i < errors.size(); ++i) errors[i] = error(first + i);
}

double Accumulator::spread_between(std::size_t i) const {
  const double error = count() > 1 ? means_->error_of_mean(i) : 0;
  return error * error * static_cast<double>(count() - 1) * means_->total_weight();
}

Estimate Accumulator::estimate(std::size_t i) const {
  const double exposure =
      means_ ? means_->total_weight() : first_exposure_ * static_cast<double>(count());
  const double per_event = totals_ ? exposure : 1;
  return {.count = count(),
          .mean = value(i) / per_event,
          .variance = 0,
          .standard_error = error(i) / per_event,
          .ci95 = {},
          .min = least_[i],
          .max = most_[i],
          .is_binomial = least_[i] == 0 && most_[i] == 1};
}

std::string Accumulator::save() const {
  std::string bytes;
  for (const auto* sums : {&totals_, &means_, &by_squares_}) {
    put(bytes, static_cast<std::uint8_t>(sums->has_value()));
    if (*sums) (*sums)->save(bytes);
  }
  put_reals(bytes, {&first_exposure_, 1});
  put_reals(bytes, least_);
  put_reals(bytes, most_);
  put(bytes, Checksum::of(bytes).value);
  return bytes;
}

void Accumulator::restore(std::string_view bytes) {
  const std::string_view state =
      bytes.substr(0, bytes.size() - std::min<std::size_t>(bytes.size(), 8));
  if (ByteReader(bytes.substr(state.size())).get<std::uint64_t>() != Checksum::of(state).value)
    throw Error("the saved sums are damaged");
  const std::size_t cells = size();
  ByteReader reader(state);
  for (auto* sums : {&totals_, &means_, &by_squares_}) {
    sums->reset();
    if (reader.get<std::uint8_t>() != 0)
      sums->emplace(cells, options_.is_compensated).restore(reader);
  }
  reader.get_reals({&first_exposure_, 1});
  reader.get_reals(least_);
  reader.get_reals(most_);
}

}  // namespace mrip
