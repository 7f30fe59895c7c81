// A short Monte Carlo run in one cell, which decides where it would best be split.
#pragma once

#include <cstdint>

#include "mrip/foam/settings.h"

namespace mrip::foam {

struct Exploration {
  /// Of the density: the constant that is to stand in for it, and its mean.
  double height;
  double mean;
  std::uint32_t edge;
  double cut;
  std::uint64_t calls;
};

Exploration explore(const CellTree& tree, std::uint32_t cell, const Settings& settings,
                    const Density& density, Random& random);

}  // namespace mrip::foam
