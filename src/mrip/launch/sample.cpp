#include "mrip/launch/sample.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "mrip/base/text/format.h"

namespace mrip {

Scalar Vector::operator[](std::size_t index) const {
  if (index >= size)
    throw std::out_of_range(formatted("a vector of {} results has no element {}", size, index));
  return {first_slot + index};
}

Scalar Histogram::outer_bin_of(double value) const {
  if (std::isnan(value)) throw std::domain_error("NaN has no bin in a histogram");
  return {value < edges.front() ? first_slot : first_slot + edges.size()};
}

void Sample::note_scored(std::size_t slot) {
  if (is_scored_[slot] != 0) return;
  is_scored_[slot] = 1;
  scored_.push_back(slot);
}

std::vector<double>& SampleBatch::totals_of(Scalar result) {
  std::vector<double>& totals = totals_[result.slot];
  if (totals.empty()) {
    totals.resize(size());
    scored_.push_back(result.slot);
  }
  return totals;
}

void SampleBatch::score(Scalar result, std::span<const double> values) {
  if (values.size() < size())
    throw std::invalid_argument("a batch's score needs a value for each lane");
  std::vector<double>& totals = totals_of(result);
  for (std::size_t lane = 0; lane < size(); ++lane) totals[lane] += values[lane];
}

void SampleBatch::score(const Histogram& histogram, std::span<const double> values) {
  if (values.size() < size())
    throw std::invalid_argument("a batch's score needs a value for each lane");
  for (std::size_t lane = 0; lane < size(); ++lane)
    totals_of(histogram.bin_of(values[lane]))[lane] += 1;
}

}  // namespace mrip
