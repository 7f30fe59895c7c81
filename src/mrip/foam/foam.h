// FOAM (Jadach): splits the unit cube into cells that follow a density, and then samples it.
// docs/models.md has the method.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "mrip/foam/settings.h"
#include "mrip/launch/launcher.h"
#include "mrip/random/alias_table.h"

namespace mrip::foam {

/// Once built it never changes, so threads may share it.
class Foam {
 public:
  /// Builds on this thread. Cell i is explored with substream i of `random`, so draw events from
  /// other substreams or another stream.
  Foam(const Settings& settings, Density density, Random& random);
  /// Builds on all workers, from a Part of the launcher's stream. Every rank gets the same foam.
  Foam(const Settings& settings, Density density, Launcher& launcher);
  /// From cells whose primaries are set, such as those of a saved foam.
  Foam(CellTree cells, Density density);

  /// One trial: fills in a point, and returns its weight. The mean weight times `primary()` is the
  /// integral.
  double draw(Random& random, std::span<double> point) const;
  /// Rejection: 0 if a trial of this weight is dropped, and 1 if it is kept. Above the ceiling it
  /// is always kept, with the weight above 1 that leaves the events without bias.
  static double unweighted(double weight, double ceiling, Random& random);

  /// The constant that stands in for the density there. A trial's weight is the density over this.
  double height_at(std::span<const double> point) const;
  const Density& density() const { return density_; }
  double primary() const { return primary_; }
  const CellTree& cells() const { return cells_; }
  /// The density's, during the build.
  std::uint64_t calls() const { return calls_; }

 private:
  void prepare();
  double raised_primary(const Cell& leaf) const;

  CellTree cells_;
  Density density_;
  std::uint64_t calls_ = 0;
  /// The least primary of a unit of volume.
  double floor_ = 0;
  double primary_ = 0;
  std::vector<std::uint32_t> leaves_;
  std::optional<AliasTable> table_;
};

}  // namespace mrip::foam
