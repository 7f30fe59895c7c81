#include "mrip/foam/missed_peak.h"

#include <algorithm>

#include "mrip/random/philox.h"

namespace mrip::foam {
namespace {

constexpr double kFinestScale = 1e-4;

std::vector<double> centre_of_highest_leaf(const CellTree& cells) {
  std::uint32_t highest = 0;
  double height = 0;
  for (std::uint32_t index = 0; index < cells.size(); ++index) {
    const Cell& cell = cells[index];
    if (!cell.is_leaf() || cell.primary / cell.volume <= height) continue;
    highest = index;
    height = cell.primary / cell.volume;
  }
  LocalPoint centre;
  centre.barycentric.fill(1.0 / (cells.dimensions().simplex + 1));
  centre.box.fill(0.5);
  std::vector<double> point(cells.dimensions().total());
  cells.decode(highest, centre, point);
  return point;
}

std::vector<double> climb(const Density& density, std::vector<double> point) {
  constexpr int kMostSweeps = 100;
  double best = checked_density(density, point);
  double step = 0.1;
  for (int sweep = 0; sweep < kMostSweeps && step > kFinestScale; ++sweep) {
    const double before = best;
    for (std::size_t move = 0; move < 2 * point.size(); ++move) {
      std::vector<double> next = point;
      const double coordinate = next[move / 2] += move % 2 == 0 ? step : -step;
      const double value = coordinate > 0 && coordinate < 1 ? checked_density(density, next) : 0;
      if (value > best) point = next;
      best = std::max(best, value);
    }
    if (best == before) step /= 2;
  }
  return point;
}

/// The integral over those points within `reach` of the centre that would have a huge weight.
double hidden_integral(const Foam& foam, std::span<const double> centre, double reach,
                       Random& random) {
  constexpr int kProbes = 200;
  constexpr double kHugeWeight = 300;
  std::vector<double> point(centre.size());
  double sum = 0;
  for (int probe = 0; probe < kProbes; ++probe) {
    double volume = 1;
    for (std::size_t axis = 0; axis < point.size(); ++axis) {
      const double low = std::max(0.0, centre[axis] - reach);
      const double high = std::min(1.0, centre[axis] + reach);
      point[axis] = random.uniform(low, high);
      volume *= high - low;
    }
    const double value = checked_density(foam.density(), point);
    if (value > kHugeWeight * foam.height_at(point)) sum += value * volume;
  }
  return sum / kProbes;
}

}  // namespace

std::optional<std::vector<double>> missed_peak(const Foam& foam) {
  const std::vector<double> peak = climb(foam.density(), centre_of_highest_leaf(foam.cells()));
  // No result depends on these numbers, so they need no stream of their own.
  Random random(std::make_unique<EngineSource<Philox4x32>>(Philox4x32(UINT32_MAX), 1));
  for (unsigned parts = 2; 1.0 / parts > kFinestScale; parts *= 2) {
    if (hidden_integral(foam, peak, 1.0 / parts, random) > 1e-3 * foam.primary()) return peak;
  }
  return std::nullopt;
}

}  // namespace mrip::foam
