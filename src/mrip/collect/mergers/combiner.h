// Makes of several runs' columns the one that a single long run would have had, by their roles
// alone.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "mrip/collect/statistics/accumulator.h"
#include "mrip/formats/document.h"

namespace mrip {

class BlockCombiner {
 public:
  /// Its columns have the roles to go by.
  explicit BlockCombiner(Block first);

  /// `events` is 1 for runs that are taken to be equal. Throws InputError for a block that does not
  /// fit.
  void add(const Block& block, double events);
  /// Null if it has none that events scored.
  Accumulator* first_quantity();
  /// With the quantities' `errors` filled in.
  Block pooled() const;

  /// The cells of a quantity that were zero in some runs, and not in all.
  std::size_t partly_zero_cells() const;
  /// Over the cells of `pooled` that have enough in them: the squared error from the spread between
  /// the runs, over the square of the simulator's own. Empty if the block has no errors of its own.
  std::vector<double> variance_ratios(const Block& pooled, const Document& whole) const;

 private:
  struct Sums {
    /// Of a quantity, or of a sum of squares.
    std::optional<Accumulator> merged;
    /// Squared errors, second moments or extremes.
    std::vector<double> other;
  };

  void add_column(const Block& block, std::size_t index, double events);
  double pooled_statistic(const Block& pooled, std::size_t index, std::size_t row) const;
  double second_moment(std::size_t index, std::size_t row) const;
  double own_variance(const Block& pooled, std::size_t index, std::size_t row,
                      bool squares_are_of_events) const;

  Block first_;
  std::vector<Sums> sums_;
  std::vector<std::uint64_t> zeros_;
  std::uint64_t runs_ = 0;
  double events_ = 0;
};

}  // namespace mrip
