#include "field.h"

#include <numeric>

#include "mrip/base/error.h"

namespace expmv {

Field Field::constant(double value) {
  return {[value](Index) { return value; }, {value, value}};
}

Field Field::of(std::vector<double> values) {
  Interval range;
  for (const double value : values) range.include(value);
  const auto shared = std::make_shared<const std::vector<double>>(std::move(values));
  return {[shared](Index row) { return (*shared)[row]; }, range};
}

Starter::Starter(const Field& field, Index size) {
  std::vector<double> magnitudes;
  for (Index row = 0; row < size && !field.is_constant(); ++row) {
    const double value = field.at(row);
    if (value == 0) continue;
    rows_.push_back(row);
    signs_.push_back(value < 0 ? -1 : 1);
    magnitudes.push_back(std::abs(value));
  }
  if (rows_.empty()) {
    even_size_ = size;
    weights_.include(field.at(0) * size);
    return;
  }
  const double norm = std::accumulate(magnitudes.begin(), magnitudes.end(), 0.0);
  if (std::isinf(norm)) throw mrip::InputError("the sum of a vector overflows");
  for (const signed char sign : signs_) weights_.include(sign * norm);
  table_.emplace(magnitudes);
}

Starter::Start Starter::operator()(mrip::Random& random) const {
  if (even_size_ > 0) return {static_cast<Index>(random.integer(even_size_)), weights_.high};
  const std::size_t choice = table_ ? (*table_)(random) : 0;
  return {rows_[choice], signs_[choice] * weights_.magnitude()};
}

}  // namespace expmv
