#include "mrip/foam/foam.h"

#include <algorithm>
#include <cmath>

#include "mrip/base/error.h"
#include "mrip/foam/exploration.h"
#include "mrip/launch/part.h"

namespace mrip::foam {
namespace {

/// The share of trials that is spread evenly at least. Without it, a leaf in which exploration saw
/// only zeros would never be sampled.
constexpr double kFloor = 1e-3;
/// Around a singularity, cells would else shrink until their volume is 0.
constexpr double kLeastVolume = 1e-200;

/// Splits the leaves of the largest loss. A round takes one leaf in 64 rather than only the worst,
/// so that workers have cells to share; the rounds do not depend on the workers.
class Growth {
 public:
  Growth(CellTree& tree, const Settings& settings) : tree_(tree), settings_(settings) {
    settings.check();
    tree.reserve(static_cast<std::uint32_t>(settings.cells));
  }

  std::uint32_t unexplored() const { return tree_.size() - explored_; }
  std::uint64_t calls() const { return calls_; }

  /// Takes what was found in the first unexplored cell.
  void accept(const Exploration& found) {
    Cell& cell = tree_[explored_];
    const Cell& parent = tree_[cell.parent];
    const double inherited = tree_.is_root(explored_)
                                 ? 0
                                 : settings_.guard_or_default() * parent.primary / parent.volume;
    cell.primary = cell.volume * std::max(found.height, inherited);
    cell.loss = cell.primary - cell.volume * found.mean;
    cell.edge = found.edge;
    cell.cut = found.cut;
    calls_ += found.calls;
    if (cell.volume > kLeastVolume) {
      heap_.push_back(explored_);
      std::ranges::push_heap(heap_, ByLoss{tree_});
    }
    ++explored_;
  }

  void split_worst() {
    for (std::size_t left = 1 + heap_.size() / 64;
         left > 0 && !heap_.empty() && tree_.size() + 2 <= settings_.cells; --left) {
      std::ranges::pop_heap(heap_, ByLoss{tree_});
      tree_.split(heap_.back());
      heap_.pop_back();
    }
  }

 private:
  struct ByLoss {
    const CellTree& tree;
    bool operator()(std::uint32_t a, std::uint32_t b) const {
      return tree[a].loss != tree[b].loss ? tree[a].loss < tree[b].loss : a > b;
    }
  };

  CellTree& tree_;
  const Settings& settings_;
  std::vector<std::uint32_t> heap_;
  std::uint32_t explored_ = 0;
  std::uint64_t calls_ = 0;
};

}  // namespace

Foam::Foam(const Settings& settings, Density density, Random& random)
    : cells_(settings.dimensions), density_(std::move(density)) {
  Growth growth(cells_, settings);
  for (; growth.unexplored() > 0; growth.split_worst()) {
    for (std::uint32_t cell = cells_.size() - growth.unexplored(); cell < cells_.size(); ++cell) {
      random.seek(cell);
      growth.accept(explore(cells_, cell, settings, density_, random));
    }
  }
  calls_ = growth.calls();
  prepare();
}

Foam::Foam(const Settings& settings, Density density, Launcher& launcher)
    : cells_(settings.dimensions), density_(std::move(density)) {
  Growth growth(cells_, settings);
  const auto explore_one = [&](Sample& sample) {
    const Exploration found =
        explore(cells_, static_cast<std::uint32_t>(sample.index()), settings, density_, sample);
    const std::array row{found.height, found.mean, static_cast<double>(found.edge), found.cut,
                         static_cast<double>(found.calls)};
    sample.emit(row);
    sample.trace(row);
  };
  Part exploration(launcher, "exploration", {explore_one});
  for (; growth.unexplored() > 0; growth.split_worst()) {
    exploration.draw(growth.unexplored(), [&](std::uint64_t, std::span<const double> row) {
      growth.accept({row[0], row[1], static_cast<std::uint32_t>(row[2]), row[3],
                     static_cast<std::uint64_t>(row[4])});
    });
  }
  calls_ = growth.calls();
  prepare();
}

Foam::Foam(CellTree cells, Density density)
    : cells_(std::move(cells)), density_(std::move(density)) {
  prepare();
}

void Foam::prepare() {
  leaves_.reserve((std::size_t{cells_.size()} + cells_.dimensions().roots()) / 2);
  for (std::uint32_t index = 0; index < cells_.size(); ++index) {
    if (!cells_[index].is_leaf()) continue;
    leaves_.push_back(index);
    floor_ += kFloor * cells_[index].primary;
  }
  if (!(floor_ > 0))
    throw Error("the density was 0 wherever the foam looked; explore with more points");
  std::vector<double> primaries;
  primaries.reserve(leaves_.size());
  for (const std::uint32_t leaf : leaves_)
    primary_ += primaries.emplace_back(raised_primary(cells_[leaf]));
  if (std::isinf(primary_)) throw Error("the density's integral overflows");
  table_.emplace(primaries);
}

double Foam::raised_primary(const Cell& leaf) const {
  return std::max(leaf.primary, floor_ * leaf.volume);
}

double Foam::draw(Random& random, std::span<double> point) const {
  if (point.size() != cells_.dimensions().total())
    throw Error("a point of this foam has {} coordinates", cells_.dimensions().total());
  const std::uint32_t leaf = leaves_[(*table_)(random)];
  LocalPoint local;
  local.draw(cells_.dimensions(), random);
  cells_.decode(leaf, local, point);
  return checked_density(density_, point) / (raised_primary(cells_[leaf]) / cells_[leaf].volume);
}

double Foam::height_at(std::span<const double> point) const {
  const Cell& leaf = cells_[cells_.locate(point)];
  return raised_primary(leaf) / leaf.volume;
}

double Foam::unweighted(double weight, double ceiling, Random& random) {
  if (weight > ceiling) return weight / ceiling;
  return random.uniform() * ceiling < weight ? 1 : 0;
}

}  // namespace mrip::foam
