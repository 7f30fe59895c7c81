// Exact, mergeable moments. Any order and any grouping of the same values gives the same bits.
#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>

#include "mrip/stats/exact_sum.h"

namespace mrip {

/// The mean, variance and standard error are the exact values, rounded once to the nearest double.
/// What needs more values than there are is NaN.
struct Estimate {
  std::uint64_t count;
  double mean;
  double variance;  ///< of the values, with the divisor count - 1
  double standard_error;
  std::array<double, 2> ci95;  ///< the 95% interval for the mean: Student's, unless it is binomial
  double min;
  double max;
  /// Every value was 0 or 1.
  bool is_binomial = false;

  /// Of the values. It is there even where its square, the variance, is too small for a double.
  double deviation() const;
};

/// The part of the variance that the one farthest value makes; 0 if there is no variance.
double largest_share(const Estimate& estimate);
/// Beyond this share, still larger values have probably not come up yet, and the error is too low.
inline constexpr double kDominantShare = 0.1;
std::string dominance_warning(std::string_view result);

class Tally {
 public:
  /// Throws std::domain_error for NaN or an infinity, and stays as it was.
  void add(double value);
  /// The same bits, several times quicker. After an exception it has some of the values.
  void add(std::span<const double> values);
  void add_zeros(std::uint64_t count);
  void merge(const Tally& other);

  /// The count, the sum, the sum of squares and the extremes, exactly and in just one way.
  std::string string() const;
  /// Throws InputError.
  static Tally parse(std::string_view text);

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
