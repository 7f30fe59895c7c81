// A superaccumulator: a sum of doubles, or of their squares, with no rounding at all. The result
// therefore cannot depend on the order of the terms or on how they were grouped.
//
// Compensated sums are quicker, but their last bit still depends on the order. Summing in a fixed
// order would tie the result to the size of the jobs.
#pragma once

#include <cstdint>
#include <vector>

namespace mrip {

class ExactSum {
 public:
  /// Terms must be finite.
  void add(double term);
  void add_square(double term);
  /// Adds sign * magnitude * 2^exponent.
  void add_scaled(std::uint64_t magnitude, int exponent, std::int64_t sign);
  void merge(const ExactSum& other);

  /// The sum is that of digits()[i] * 2^(32 * (lowest_place() + i)). Digits have either sign.
  const std::vector<std::int64_t>& digits() const { return digits_; }
  int lowest_place() const { return lowest_place_; }

 private:
  /// The digit at `place`, with room made for `count` digits from there.
  std::int64_t* digits_at(int place, int count);
  void propagate_carries();

  // Only the places in use are kept: a handful for ordinary data, out of 133 that can occur.
  std::vector<std::int64_t> digits_;
  int lowest_place_ = 0;
  // A digit holds 32 bits in 64, so carries can wait for many additions.
  std::uint32_t pending_additions_ = 0;
};

}  // namespace mrip
