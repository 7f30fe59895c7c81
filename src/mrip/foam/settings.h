#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>

#include "mrip/foam/cells.h"

namespace mrip::foam {

/// On the open unit cube: finite, and not negative. Threads call it at once.
using Density = std::function<double(std::span<const double> point)>;

enum class Driver {
  kMaxWeight,  ///< for weight-one events
  kVariance,   ///< for integrals
};

struct Settings {
  static constexpr std::uint64_t kMostCells = 200'000'000;

  Dimensions dimensions;
  /// About half of them will be leaves.
  std::uint64_t cells = 1000;
  Driver driver = Driver::kMaxWeight;
  /// The most points to explore a cell with. The default is larger for fewer cells.
  std::optional<std::uint64_t> points{};
  /// In the histogram along each edge.
  std::uint64_t bins = 8;
  /// Exploration ends early at this effective count for each bin; 0 for never.
  std::uint64_t points_per_bin = 25;
  /// A child's density is taken to be at least this part of its parent's, in case exploration
  /// missed the flank of a peak. The default is 0 in up to three dimensions.
  std::optional<double> guard{};

  std::uint64_t points_or_default() const;
  double guard_or_default() const;
  /// Whether such a foam is known to miss parts of a peak so often that its error bars fail.
  bool is_shallow() const;
  /// Throws InputError.
  void check() const;
};

/// Throws Error, with the point, for a value that no density has.
double checked_density(const Density& density, std::span<const double> point);

}  // namespace mrip::foam
