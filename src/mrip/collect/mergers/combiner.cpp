#include "mrip/collect/mergers/combiner.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace mrip {
namespace {

constexpr bool is_error_of_mean(Role role) {
  return role >= Role::kError && role <= Role::kPercentError;
}
constexpr bool is_spread_of_events(Role role) {
  return role >= Role::kDeviation && role <= Role::kSecondMoment;
}

/// The absolute error that 1 in a column of errors stands for.
double error_unit(Role role, double value) {
  return role == Role::kError ? 1 : std::abs(value) * (role == Role::kPercentError ? 0.01 : 1);
}

double as_second_moment(Role role, double number, double events) {
  return role == Role::kSecondMoment
             ? number
             : (role == Role::kVariance ? number : number * number) * (events - 1);
}

}  // namespace

BlockCombiner::BlockCombiner(Block first)
    : first_(std::move(first)), sums_(first_.columns.size()), zeros_(first_.rows()) {
  for (std::size_t i = 0; i < sums_.size(); ++i) {
    const DataColumn& column = first_.columns[i];
    if (is_quantity(column.role) || column.role == Role::kSquares)
      sums_[i].merged.emplace(
          first_.rows(),
          Accumulator::Options{
              .measure = column.role == Role::kMean ? Measure::kMean : Measure::kTotal,
              .keeps_rates = column.role == Role::kTotal});
    if (is_error_of_mean(column.role) || is_spread_of_events(column.role))
      sums_[i].other.resize(first_.rows());
    if (column.role == Role::kMinimum || column.role == Role::kMaximum)
      sums_[i].other = column.numbers;
  }
}

void BlockCombiner::add(const Block& block, double events) {
  if (first_.columns.size() == 1 && first_.columns[0].role == Role::kExtra &&
      block.rows() != first_.rows())
    first_.columns[0].is_dropped = true;
  if (first_.columns[0].is_dropped) return;
  if (block.name != first_.name || block.rows() != first_.rows() ||
      !std::ranges::equal(block.columns, first_.columns, {}, &DataColumn::name,
                          &DataColumn::name)) {
    throw InputError("it has {} in {}, and the first has {} in {}", counted(block.rows(), "bin"),
                     quote(block.name.empty() ? block.columns.back().name : block.name),
                     first_.rows(),
                     quote(first_.name.empty() ? first_.columns.back().name : first_.name));
  }
  for (std::size_t i = 0; i < sums_.size(); ++i) add_column(block, i, events);
  ++runs_;
  events_ += events;
}

void BlockCombiner::add_column(const Block& block, std::size_t index, double events) {
  DataColumn& first = first_.columns[index];
  const std::vector<double>& numbers = block.columns[index].numbers;
  Sums& sums = sums_[index];
  if (sums.merged) {
    sums.merged->begin(first.role == Role::kSquares ? 1 : events);
    if (!sums.merged->add(0, numbers))
      throw InputError("{} holds a NaN or an infinity", quote(first.name));
    for (std::size_t row = 0; first.role == Role::kMean && row < numbers.size(); ++row)
      zeros_[row] += numbers[row] == 0 ? 1U : 0U;
  } else if (first.role == Role::kExtra) {
    first.is_dropped = numbers != first.numbers;
  } else if (const auto [own, other] = first.role == Role::kKey
                                           ? std::ranges::mismatch(numbers, first.numbers)
                                           : std::ranges::mismatch(numbers, numbers);
             own != numbers.end()) {
    throw InputError("its bins differ from the first one's: {} is {}, not {}, in row {}",
                     quote(first.name), *own, *other, own - numbers.begin());
  }
  for (std::size_t row = 0; row < sums.other.size(); ++row) {
    double& other = sums.other[row];
    if (is_error_of_mean(first.role))
      other += std::pow(
          events * numbers[row] * error_unit(first.role, block.columns[first.of].numbers[row]), 2);
    if (is_spread_of_events(first.role))
      other += as_second_moment(first.role, numbers[row], events);
    if (first.role == Role::kMinimum) other = std::min(other, numbers[row]);
    if (first.role == Role::kMaximum) other = std::max(other, numbers[row]);
  }
}

/// That within the runs, and that between their means (Chan, Golub and LeVeque, 1979).
double BlockCombiner::second_moment(std::size_t index, std::size_t row) const {
  return sums_[index].other[row] + sums_[first_.columns[index].of].merged->spread_between(row);
}

double BlockCombiner::pooled_statistic(const Block& pooled, std::size_t index,
                                       std::size_t row) const {
  const DataColumn& column = first_.columns[index];
  if (is_error_of_mean(column.role)) {
    // Each format has its own mark for the relative error of an empty cell.
    const double unit = error_unit(column.role, pooled.columns[column.of].numbers[row]);
    return unit == 0 ? column.numbers[row] : std::sqrt(sums_[index].other[row]) / events_ / unit;
  }
  if (!is_spread_of_events(column.role)) return sums_[index].other[row];
  const double variance = events_ > 1 ? second_moment(index, row) / (events_ - 1) : 0;
  return column.role == Role::kSecondMoment
             ? second_moment(index, row)
             : (column.role == Role::kVariance ? variance : std::sqrt(variance));
}

Accumulator* BlockCombiner::first_quantity() {
  for (std::size_t i = 0; i < sums_.size(); ++i) {
    if (is_quantity(first_.columns[i].role) && !first_.columns[i].counts_events)
      return &sums_[i].merged.value();
  }
  return nullptr;
}

Block BlockCombiner::pooled() const {
  Block block = first_;
  for (std::size_t i = 0; i < sums_.size(); ++i) {
    DataColumn& column = block.columns[i];
    const Sums& sums = sums_[i];
    for (std::size_t row = 0; row < block.rows() && sums.merged; ++row) {
      column.numbers[row] = sums.merged->value(row);
      if (is_quantity(column.role)) column.errors.push_back(sums.merged->error(row));
    }
  }
  for (std::size_t i = 0; i < sums_.size(); ++i) {
    for (std::size_t row = 0; row < sums_[i].other.size(); ++row)
      block.columns[i].numbers[row] = pooled_statistic(block, i, row);
  }
  return block;
}

std::size_t BlockCombiner::partly_zero_cells() const {
  return static_cast<std::size_t>(std::ranges::count_if(
      zeros_, [&](std::uint64_t zeros) { return zeros > 0 && zeros < runs_; }));
}

double BlockCombiner::own_variance(const Block& pooled, std::size_t index, std::size_t row,
                                   bool squares_are_of_events) const {
  const DataColumn& column = pooled.columns[index];
  const DataColumn& quantity = pooled.columns[column.of];
  if (is_error_of_mean(column.role)) return sums_[index].other[row] / (events_ * events_);
  if (is_spread_of_events(column.role))
    return second_moment(index, row) / (events_ - 1) *
           (quantity.role == Role::kTotal ? events_ : 1 / events_);
  const double total = quantity.numbers[row];
  return squares_are_of_events
             ? (column.numbers[row] - total * total / events_) * events_ / (events_ - 1)
             : column.numbers[row];
}

std::vector<double> BlockCombiner::variance_ratios(const Block& pooled,
                                                   const Document& whole) const {
  const auto own = std::ranges::find_if(pooled.columns, [](const DataColumn& column) {
    return column.role >= Role::kSquares && column.role <= Role::kSecondMoment;
  });
  if (own == pooled.columns.end() || runs_ < 2) return {};
  const DataColumn& quantity = pooled.columns[own->of];
  // With a fixed number of events, a bin that gets a large share of them varies less than its count
  // says.
  const bool is_histogram = own->role == Role::kSquares && !whole.squares_are_of_events;
  const double most =
      is_histogram ? 0.25 * std::accumulate(quantity.numbers.begin(), quantity.numbers.end(), 0.0)
                   : HUGE_VAL;
  std::vector<double> ratios;
  for (std::size_t row = 0; row < pooled.rows(); ++row) {
    const double variance =
        own_variance(pooled, static_cast<std::size_t>(own - pooled.columns.begin()), row,
                     whole.squares_are_of_events);
    const double value = std::abs(quantity.numbers[row]);
    if (whole.errors_are_of_hits && value * value > 0.25 * events_ * variance) continue;
    // A cell that few events have reached does not know its error.
    if (variance > 1e-12 * value * value && std::sqrt(variance) < 0.3 * value && value <= most)
      ratios.push_back(std::pow(quantity.errors[row], 2) / variance);
  }
  return ratios;
}

}  // namespace mrip
