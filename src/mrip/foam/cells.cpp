#include "mrip/foam/cells.h"

#include <algorithm>
#include <numeric>

#include "mrip/base/error.h"

namespace mrip::foam {
namespace {

/// Rounding must not put a point on a face of the cube, where a density may be singular.
double kept_inside(double coordinate) { return std::clamp(coordinate, 0x1p-1000, 1 - 0x1p-53); }

}  // namespace

std::uint32_t Dimensions::roots() const {
  std::uint32_t factorial = 1;
  for (unsigned factor = 2; factor <= simplex; ++factor) factorial *= factor;
  return factorial;
}

void LocalPoint::draw(const Dimensions& dimensions, Random& random) {
  // The gaps between sorted uniform numbers. Sorting by min and max has no branch to mispredict.
  for (unsigned i = 0; i < dimensions.simplex; ++i) {
    double carried = random.uniform();
    for (unsigned j = 0; j < i; ++j) {
      const double held = barycentric[j];
      barycentric[j] = std::min(held, carried);
      carried = std::max(held, carried);
    }
    barycentric[i] = carried;
  }
  barycentric[dimensions.simplex] = 1;
  for (unsigned i = dimensions.simplex; i > 0; --i) barycentric[i] -= barycentric[i - 1];
  for (unsigned axis = 0; axis < dimensions.box; ++axis) box[axis] = random.uniform();
}

CellTree::CellTree(Dimensions dimensions) : dimensions_(dimensions) {
  if (dimensions.simplex > Dimensions::kMostSimplex || dimensions.box > Dimensions::kMostBox ||
      dimensions.total() == 0) {
    throw InputError("a foam needs a dimension, and may have {} of simplices and {} of boxes",
                     Dimensions::kMostSimplex, Dimensions::kMostBox);
  }
  roots_ = dimensions.roots();
  const auto last = static_cast<std::uint8_t>(dimensions.simplex);
  for (std::uint8_t j = 1; j <= last; ++j) {
    for (std::uint8_t i = 0; i < j; ++i) pairs_.push_back({i, j});
  }
  cells_.assign(roots_, {.volume = 1.0 / roots_});
}

void CellTree::split(std::uint32_t index) {
  cells_[index].first_child = size();
  const Cell whole = cells_[index];
  cells_.push_back({.parent = index, .volume = whole.cut * whole.volume});
  cells_.push_back({.parent = index, .volume = (1 - whole.cut) * whole.volume});
}

void CellTree::decode(std::uint32_t index, LocalPoint& local, std::span<double> point) const {
  for (; !is_root(index); index = cells_[index].parent) {
    const Cell& parent = cells_[cells_[index].parent];
    const bool is_first = index == parent.first_child;
    const double share = is_first ? parent.cut : 1 - parent.cut;
    if (parent.edge >= pairs_.size()) {
      double& along = local.box[parent.edge - pairs_.size()];
      along = (is_first ? 0 : parent.cut) + share * along;
      continue;
    }
    // The new vertex has replaced one end of the edge, and lies between the two.
    double& replaced = local.barycentric[pairs_[parent.edge][is_first ? 0 : 1]];
    local.barycentric[pairs_[parent.edge][is_first ? 1 : 0]] += (1 - share) * replaced;
    replaced *= share;
  }
  // A root's number is its order of the coordinates, in factorial digits.
  const unsigned simplex = dimensions_.simplex;
  std::array<unsigned, Dimensions::kMostSimplex> order{};
  std::iota(order.begin(), order.end(), 0);
  double sum = 0;
  for (unsigned m = simplex; m > 0; index /= m--) {
    std::swap(order[m - 1], order[m - 1 - index % m]);
    point[order[m - 1]] = kept_inside(sum += local.barycentric[m]);
  }
  for (unsigned axis = 0; axis < dimensions_.box; ++axis)
    point[simplex + axis] = kept_inside(local.box[axis]);
}

std::uint32_t CellTree::locate(std::span<const double> point) const {
  LocalPoint local;
  std::ranges::copy(point.subspan(dimensions_.simplex), local.box.begin());
  std::array<unsigned, Dimensions::kMostSimplex> order{};
  std::iota(order.begin(), order.end(), 0);
  std::uint32_t index = 0;
  double below = 0;
  for (unsigned m = dimensions_.simplex, place = 1; m > 0; place *= m--) {
    auto* const least = std::ranges::min_element(order.begin(), order.begin() + m, {},
                                                 [&](unsigned axis) { return point[axis]; });
    index += place * (m - 1 - static_cast<unsigned>(least - order.begin()));
    local.barycentric[m] = point[*least] - below;
    below = point[*least];
    std::swap(order[m - 1], *least);
  }
  local.barycentric[0] = 1 - below;

  while (!cells_[index].is_leaf()) {
    const Cell& cell = cells_[index];
    bool is_first = false;
    if (cell.edge >= pairs_.size()) {
      double& along = local.box[cell.edge - pairs_.size()];
      is_first = along < cell.cut;
      along = is_first ? along / cell.cut : (along - cell.cut) / (1 - cell.cut);
    } else {
      double& one = local.barycentric[pairs_[cell.edge][0]];
      double& other = local.barycentric[pairs_[cell.edge][1]];
      const double both = one + other;
      is_first = one < cell.cut * both;
      one = is_first ? one / cell.cut : both - other / (1 - cell.cut);
      other = both - one;
    }
    index = cell.first_child + (is_first ? 0 : 1);
  }
  return index;
}

CellShape::CellShape(const CellTree& tree, std::uint32_t index) : dimensions_(tree.dimensions()) {
  std::array<double, Dimensions::kMostSimplex + Dimensions::kMostBox> point{};
  const auto box = std::span(point).subspan(dimensions_.simplex, dimensions_.box);
  const auto decode_corner = [&](unsigned vertex, double along) {
    LocalPoint local{};
    local.barycentric[vertex] = 1;
    local.box.fill(along);
    tree.decode(index, local, point);
  };
  for (unsigned vertex = 0; vertex <= dimensions_.simplex; ++vertex) {
    decode_corner(vertex, 0);
    // Less the tiniest numbers, whose products would be subnormal, and slow.
    for (unsigned i = 0; i < dimensions_.simplex; ++i)
      vertices_[vertex][i] = point[i] > 0x1p-900 ? point[i] : 0;
  }
  std::ranges::copy(box, lows_.begin());
  decode_corner(0, 1);
  for (unsigned axis = 0; axis < dimensions_.box; ++axis) sides_[axis] = box[axis] - lows_[axis];
}

void CellShape::decode(const LocalPoint& local, std::span<double> point) const {
  for (unsigned i = 0; i < dimensions_.simplex; ++i) {
    double sum = 0;
    for (unsigned vertex = 0; vertex <= dimensions_.simplex; ++vertex)
      sum += local.barycentric[vertex] * vertices_[vertex][i];
    point[i] = kept_inside(sum);
  }
  for (unsigned axis = 0; axis < dimensions_.box; ++axis)
    point[dimensions_.simplex + axis] = kept_inside(lows_[axis] + sides_[axis] * local.box[axis]);
}

}  // namespace mrip::foam
