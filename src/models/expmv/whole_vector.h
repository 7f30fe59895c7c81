// Sums for a vector too long for the launcher's exact tallies. They are rounded, but the root adds
// them in the order of the samples, so their bits do not depend on the workers either.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "estimator.h"

namespace expmv {

class WholeVector {
 public:
  explicit WholeVector(const Problem& problem);

  /// A sample's row is a series of time, row and score.
  void add(std::span<const double> row);
  double largest_error(std::uint64_t samples) const;
  /// Writes CSV, and returns how many of its error bars are doubtful.
  std::uint64_t write(const std::string& file, std::uint64_t samples,
                      const Estimator& estimator) const;

 private:
  struct Sums {
    double scores = 0;
    /// In units of the largest score, so that they neither overflow nor underflow.
    double squares = 0;
    Interval seen{0, 0};

    void add(double score);
    mrip::Estimate estimate(std::uint64_t samples) const;
  };

  const Problem& problem_;
  /// By row, then by time.
  std::vector<Sums> sums_;
};

}  // namespace expmv
