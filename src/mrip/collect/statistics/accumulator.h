// Merges the cells of a table or the voxels of an image, one replication after another, in memory
// that does not grow with them. Every merged file gets its values and its errors from here.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "mrip/stats/element_sums.h"
#include "mrip/stats/tally.h"

namespace mrip {

/// What a replication's number is. A total adds up, whatever the events behind it. A mean is over
/// those events, which weight it.
enum class Measure { kTotal, kMean };

class Accumulator {
 public:
  struct Options {
    Measure measure;
    /// Values have all the digits of a double.
    bool is_compensated = true;
    /// A total's spread per event is wanted even if all replications have the same events.
    bool keeps_rates = false;
    bool keeps_extremes = false;
  };

  Accumulator(std::size_t size, Options options);

  /// Begins the next replication. Its exposure is its events or its weight, and above zero.
  void begin(double exposure);
  /// Adds a piece of it; threads may add different pieces at once. Returns false if a value is not
  /// finite, which spoils the sums.
  bool add(std::size_t first, std::span<const double> values);

  std::uint64_t count() const { return sums().count(); }
  std::size_t size() const { return sums().size(); }
  double value(std::size_t i) const { return totals_ ? totals_->sum(i) : means_->mean(i); }
  /// From the spread between the replications, whether or not that shrinks with their exposure. NaN
  /// for a single one.
  double error(std::size_t i) const;
  /// Those of the cells from `first` on, far quicker than one by one.
  void errors(std::size_t first, std::span<double> errors) const;
  /// The sum of exposure × (value per event − its mean)². A total needs `keeps_rates`.
  double spread_between(std::size_t i) const;
  /// Of the value per event, without an interval. It needs `keeps_extremes`.
  Estimate estimate(std::size_t i) const;

  /// All of its state, with a checksum, for this machine.
  std::string save() const;
  /// Of one with the same size and options. Throws Error if the bytes are damaged.
  void restore(std::string_view bytes);

 private:
  const ElementSums& sums() const { return totals_ ? *totals_ : *means_; }

  Options options_;
  double first_exposure_ = 0;
  double exposure_ = 0;
  std::optional<ElementSums> totals_;
  /// Of the values per event, weighted by the exposures.
  std::optional<ElementSums> means_;
  /// The same weighted by their squares, from when they first differ.
  std::optional<ElementSums> by_squares_;
  std::vector<double> least_;
  std::vector<double> most_;
};

}  // namespace mrip
