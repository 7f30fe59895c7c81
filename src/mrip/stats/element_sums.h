// Sums and spreads of arrays, element by element, in double precision. Unlike a Tally these are
// rounded, so the bits depend on the order, and callers add replications in theirs.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "mrip/base/numbers/bytes.h"

namespace mrip {

class ElementSums {
 public:
  static constexpr double kMagnification = 0x1p600;

  /// With `compensated`, sums have twice the digits of a double, and tiny values keep their errors.
  /// Doubles as input need both.
  ElementSums(std::size_t size, bool compensated);

  /// Begins the next array. A weight says that the array is a mean over that many events.
  void begin(double weight = 1);
  /// Adds a piece of it; threads may add different pieces at once. Returns false if a value is not
  /// finite, which spoils the sums.
  bool add(std::size_t first, std::span<const double> values);

  /// For arrays that were added with the weight 1: from now on they count as means over `weight`
  /// events each, whose totals they were.
  void take_as_totals_over(double weight);
  /// Appends its state, which one of the same size and kind can take up again.
  void save(std::string& bytes) const;
  void restore(ByteReader& reader);

  double total_weight() const { return total_weight_; }
  std::uint64_t count() const { return count_; }
  std::size_t size() const { return sums_.size(); }
  double sum(std::size_t i) const {
    return corrections_.empty() ? sums_[i] : sums_[i] + corrections_[i];
  }
  double mean(std::size_t i) const { return sum(i) / total_weight_; }
  /// Both are NaN for a single array.
  double error_of_mean(std::size_t i) const;
  double error_of_sum(std::size_t i) const { return error_of_mean(i) * total_weight_; }

  /// Those of the elements from `first` on, far quicker than one by one.
  void errors(std::size_t first, std::span<double> errors, bool of_sums) const;

 private:
  std::vector<double> sums_;
  std::vector<double> corrections_;
  // Sums of squared deviations, updated as West does, so that a large mean cannot cancel them.
  std::vector<double> spreads_;
  // The same of magnified deviations, for doubles whose squares underflow.
  std::vector<double> magnified_spreads_;
  std::uint64_t count_ = 0;
  double weight_ = 0;
  double weight_before_ = 0;
  double total_weight_ = 0;
};

}  // namespace mrip
