// A binary tree of cells that fills the unit cube. Each is the product of a simplex and a box, and
// stores no vertices: a point is decoded through the cell's ancestors, so its size is the same in
// any dimension (Jadach and Sawicki).
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "mrip/random/random.h"

namespace mrip::foam {

struct Dimensions {
  /// There is a root for each order of the simplex's coordinates: 362,880 for 9.
  static constexpr unsigned kMostSimplex = 9;
  static constexpr unsigned kMostBox = 100;

  unsigned simplex = 0;
  unsigned box = 0;

  unsigned total() const { return simplex + box; }
  std::uint32_t roots() const;
  /// Pairs of vertices (0,1), (0,2), (1,2), (0,3), ..., then the box's axes.
  unsigned edges() const { return simplex * (simplex + 1) / 2 + box; }
  friend bool operator==(const Dimensions&, const Dimensions&) = default;
};

/// A point in a cell's own coordinates.
struct LocalPoint {
  std::array<double, Dimensions::kMostSimplex + 1> barycentric;
  std::array<double, Dimensions::kMostBox> box;

  void draw(const Dimensions& dimensions, Random& random);
};

struct Cell {
  /// A root has none.
  std::uint32_t parent = 0;
  /// The second is next to it. 0 for a leaf.
  std::uint32_t first_child = 0;
  /// Where it is split, or would be: the first child has the part `cut` of its volume.
  std::uint32_t edge = 0;
  double cut = 0.5;
  double volume = 0;
  /// The volume times the constant that stands in for the density.
  double primary = 0;
  /// How far that is above the cell's integral.
  double loss = 0;

  bool is_leaf() const { return first_child == 0; }
};

class CellTree {
 public:
  /// Only the roots. Throws InputError for dimensions beyond the limits.
  explicit CellTree(Dimensions dimensions);

  const Dimensions& dimensions() const { return dimensions_; }
  std::uint32_t size() const { return static_cast<std::uint32_t>(cells_.size()); }
  const Cell& operator[](std::uint32_t index) const { return cells_[index]; }
  Cell& operator[](std::uint32_t index) { return cells_[index]; }
  bool is_root(std::uint32_t index) const { return index < roots_; }

  void reserve(std::uint32_t cells) { cells_.reserve(cells); }
  /// Appends the two children of a leaf, at its edge and cut.
  void split(std::uint32_t index);

  /// The simplex's coordinates come first in `point`. It overwrites `local`.
  void decode(std::uint32_t index, LocalPoint& local, std::span<double> point) const;
  /// The leaf that holds a point of the cube.
  std::uint32_t locate(std::span<const double> point) const;

 private:
  Dimensions dimensions_;
  std::uint32_t roots_;
  std::vector<std::array<std::uint8_t, 2>> pairs_;
  std::vector<Cell> cells_;
};

/// One cell's vertices and corners, for decoding many points without climbing the tree.
class CellShape {
 public:
  CellShape(const CellTree& tree, std::uint32_t index);

  void decode(const LocalPoint& local, std::span<double> point) const;

 private:
  Dimensions dimensions_;
  std::array<std::array<double, Dimensions::kMostSimplex>, Dimensions::kMostSimplex + 1> vertices_;
  std::array<double, Dimensions::kMostBox> lows_;
  std::array<double, Dimensions::kMostBox> sides_;
};

}  // namespace mrip::foam
