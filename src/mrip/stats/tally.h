// Exact, mergeable moments. Any order and any grouping of the same values gives the same bits.
#pragma once

#include <array>
#include <cstdint>
#include <limits>

#include "mrip/stats/exact_sum.h"

namespace mrip {

/// The mean, variance and standard error are the exact values, rounded once to the nearest double.
/// What needs more values than there are is NaN.
struct Estimate {
  std::uint64_t count;
  double mean;
  double variance;  ///< of the values, with the divisor count - 1
  double standard_error;
  std::array<double, 2> ci95;  ///< Student's 95% interval for the mean
  double min;
  double max;
};

class Tally {
 public:
  /// Throws std::domain_error for NaN or an infinity, and stays as it was.
  void add(double value);
  void merge(const Tally& other);

  std::uint64_t count() const { return count_; }
  /// Exact, and rounded once.
  double sum() const;
  double mean() const;
  Estimate estimate() const;

 private:
  std::uint64_t count_ = 0;
  ExactSum sum_;
  ExactSum squares_;
  double min_ = std::numeric_limits<double>::infinity();
  double max_ = -std::numeric_limits<double>::infinity();
};

}  // namespace mrip
