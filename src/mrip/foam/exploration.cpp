#include "mrip/foam/exploration.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mrip::foam {
namespace {

/// A run of bins along an edge, which is worth a cell of its own.
struct Run {
  std::uint32_t edge = 0;
  std::size_t begin = 0;
  std::size_t end = 0;
  double gain = 0;

  void consider(const Run& other) {
    if (other.gain > gain) *this = other;
  }
};

/// For each edge, a histogram of the density, or of its square for the variance driver.
class Projections {
 public:
  Projections(const Dimensions& dimensions, std::size_t bins)
      : dimensions_(dimensions), bins_(bins), sums_(dimensions.edges() * bins) {}

  void add(const LocalPoint& local, double value) {
    // Just below the number of bins, so that 1 falls into the last.
    const double scale = static_cast<double>(bins_) * (1 - 0x1p-50);
    double* histogram = sums_.data();
    for (unsigned j = 1; j <= dimensions_.simplex; ++j) {
      const double other = local.barycentric[j] + 0x1p-1000;
      for (unsigned i = 0; i < j; ++i, histogram += bins_)
        histogram[static_cast<int>(scale * local.barycentric[i] /
                                   (local.barycentric[i] + other))] += value;
    }
    for (unsigned axis = 0; axis < dimensions_.box; ++axis, histogram += bins_)
      histogram[static_cast<int>(scale * local.box[axis])] += value;
  }

  void scale(double factor) {
    for (double& sum : sums_) sum *= factor;
  }

  /// The run that, as a cell of its own, would leave the smallest sum of primaries.
  Run best_for_variance(double squares) const {
    Run best;
    for (std::uint32_t edge = 0; edge < dimensions_.edges(); ++edge) {
      for (std::size_t begin = 0; begin < bins_; ++begin) {
        double inside = 0;
        for (std::size_t end = begin + 1; end <= last_end(begin); ++end) {
          inside += along(edge)[end - 1];
          const double part = static_cast<double>(end - begin) / static_cast<double>(bins_);
          const double primaries =
              std::sqrt(part * inside) + std::sqrt((1 - part) * std::max(0.0, squares - inside));
          best.consider({edge, begin, end, std::sqrt(squares) - primaries});
        }
      }
    }
    return best;
  }

  /// The largest rectangle between a histogram and its top, on the edge that has most room there.
  Run best_for_max_weight() const {
    Run emptiest;
    for (std::uint32_t edge = 0; edge < dimensions_.edges(); ++edge) {
      const double top = std::ranges::max(along(edge));
      double room = 0;
      for (const double bin : along(edge)) room += top - bin;
      emptiest.consider({.edge = edge, .gain = room});
    }
    const auto histogram = along(emptiest.edge);
    const double top = std::ranges::max(histogram);
    Run best;
    for (std::size_t begin = 0; begin < bins_; ++begin) {
      double highest = 0;
      for (std::size_t end = begin + 1; end <= last_end(begin); ++end) {
        highest = std::max(highest, histogram[end - 1]);
        best.consider(
            {emptiest.edge, begin, end, static_cast<double>(end - begin) * (top - highest)});
      }
    }
    return best;
  }

 private:
  std::span<const double> along(std::uint32_t edge) const {
    return std::span(sums_).subspan(edge * bins_, bins_);
  }
  /// A run is never the whole edge.
  std::size_t last_end(std::size_t begin) const { return begin == 0 ? bins_ - 1 : bins_; }

  Dimensions dimensions_;
  std::size_t bins_;
  std::vector<double> sums_;
};

}  // namespace

Exploration explore(const CellTree& tree, std::uint32_t cell, const Settings& settings,
                    const Density& density, Random& random) {
  const Dimensions& dimensions = tree.dimensions();
  const bool for_variance = settings.driver == Driver::kVariance;
  const std::uint64_t most = settings.points_or_default();
  const auto enough = static_cast<double>(settings.bins * settings.points_per_bin);
  const CellShape shape(tree, cell);
  Projections projections(dimensions, settings.bins);
  std::vector<double> point(dimensions.total());
  LocalPoint local{};
  // Sums are in units of the largest value, so that a density's scale cannot overflow its squares.
  double largest = 0;
  double sum = 0;
  double squares = 0;
  std::uint64_t calls = 0;
  while (calls < most && !(enough > 0 && squares > 0 && sum * sum >= enough * squares)) {
    local.draw(dimensions, random);
    shape.decode(local, point);
    const double value = checked_density(density, point);
    ++calls;
    if (value > largest) {
      const double shrink = std::exchange(largest, value) / value;
      sum *= shrink;
      squares *= shrink * shrink;
      projections.scale(for_variance ? shrink * shrink : shrink);
    }
    if (value == 0) continue;
    const double relative = value / largest;
    sum += relative;
    squares += relative * relative;
    projections.add(local, for_variance ? relative * relative : relative);
  }
  const auto count = static_cast<double>(calls);
  const Run run =
      for_variance ? projections.best_for_variance(squares) : projections.best_for_max_weight();
  // Where nothing was seen, any edge may be next, so that a guarded cell is searched in all
  // directions.
  const std::uint32_t edge =
      run.gain > 0 ? run.edge : static_cast<std::uint32_t>(random.integer(dimensions.edges()));
  const double cut = run.gain > 0 ? static_cast<double>(run.begin > 0 ? run.begin : run.end) /
                                        static_cast<double>(settings.bins)
                                  : 0.5;
  return {largest * (for_variance ? std::sqrt(squares / count) : 1), largest * (sum / count), edge,
          cut, calls};
}

}  // namespace mrip::foam
