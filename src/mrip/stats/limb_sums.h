// The vector loop of exact tallies in bulk.
//
// A block of values is put on one grid, 84 bits below its largest, and each is cut into four limbs
// of 21 bits. Sums of limbs and of their products then stay below 2^53, so plain doubles add them
// exactly.
#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace mrip::detail {

inline constexpr std::size_t kLimbBlock = 512;
inline constexpr int kLimbBits = 21;

struct LimbSums {
  /// If false, the rest is unset: a value is not finite, or the block is at the edge of the range.
  bool is_usable;
  double min;
  double max;
  /// Limb i counts in 2^(exponent - 21 i), and product i in 2^(2 exponent - 21 i).
  int exponent;
  std::array<double, 4> limbs;
  std::array<double, 7> products;
  /// Values below this, but not zero, have bits beneath the grid. They are left out, if there are
  /// any.
  double too_small;
  bool left_some_out;
};

/// The size is a multiple of 8, up to kLimbBlock.
LimbSums sum_limbs(std::span<const double> values);

}  // namespace mrip::detail
