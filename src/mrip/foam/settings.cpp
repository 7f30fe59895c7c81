#include "mrip/foam/settings.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/error.h"
#include "mrip/base/text/text.h"

namespace mrip::foam {

std::uint64_t Settings::points_or_default() const {
  if (points) return *points;
  // Small foams have large cells, in which a peak is easy to miss. Smooth cells stop early.
  return std::clamp<std::uint64_t>(20'000'000 / cells, 200, 5000);
}

double Settings::guard_or_default() const {
  return guard.value_or(dimensions.total() <= 3 ? 0 : 0.3);
}

bool Settings::is_shallow() const {
  return dimensions.simplex > 4 || dimensions.total() > 7 ||
         (dimensions.total() > 3 && guard_or_default() < 0.1 && points_or_default() < 1000);
}

void Settings::check() const {
  const std::uint32_t roots = CellTree(dimensions).size();
  if (cells < roots || cells > kMostCells)
    throw InputError("this foam must have from {} to {} cells", roots, kMostCells);
  if (points_or_default() == 0 || points_or_default() > 1'000'000'000 ||
      points_per_bin > 1'000'000'000)
    throw InputError("a cell is explored with 1 to 1e9 points");
  if (bins < 2 || bins > 256) throw InputError("an edge must have from 2 to 256 bins");
  if (!(guard_or_default() >= 0 && guard_or_default() < 1))
    throw InputError("the guard must be at least 0, and below 1");
}

double checked_density(const Density& density, std::span<const double> point) {
  const double value = density(point);
  if (value >= 0 && value < HUGE_VAL) return value;
  Strings coordinates;
  for (const double coordinate : point) coordinates.push_back(formatted("{}", coordinate));
  throw Error("the density is {} at ({}), but it must be finite and not negative", value,
              join(coordinates, ", "));
}

}  // namespace mrip::foam
