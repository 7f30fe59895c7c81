// dc/dt = Laplacian(c) + b . grad(c) on [-4, 4]^3, by central differences. The matrix is never
// stored: a row is a node's three places, each from 1 to nx - 1.
#pragma once

#include <array>
#include <optional>
#include <span>

#include "chain.h"
#include "field.h"
#include "mrip/launch/sample.h"

namespace expmv {

using Triple = std::array<double, 3>;

class Grid final : public Chain {
 public:
  static constexpr std::uint64_t kMostCells = 1024;

  /// The transposed matrix is that of the opposite velocity.
  Grid(int cells, const Triple& velocity);

  Index size() const override;
  Site site(Index row) const override;
  Jump jump(Index row, mrip::Random& random) const override;

  std::optional<Index> row_at(const Triple& point) const;
  /// exp(-|y|^2).
  Field bump() const;
  /// The source by which a constant value on the boundary enters the equation.
  Field inflow(double boundary) const;

  /// Moves a path on by `duration`, in leaps of many jumps; false if it touches the boundary. That
  /// gives the same law as jump by jump, and needs a matrix without negative jumps.
  bool leap(Index& row, double duration, mrip::Random& random) const;

 private:
  using Places = std::array<int, 3>;
  Places places_of(Index row) const;
  Index row_of(const Places& places) const;
  /// The entries to the six neighbours, with 0 for those on the boundary.
  std::array<double, 6> entries_of(const Places& places) const;
  bool leap_along(std::size_t axis, int& place, double duration, mrip::Random& random) const;

  int cells_;
  double spacing_;
  /// For each axis, down and up.
  std::array<double, 6> entries_{};
};

}  // namespace expmv
