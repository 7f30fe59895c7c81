// The errors of functions of several means, by the jackknife (Efron and Tibshirani, An Introduction
// to the Bootstrap, ch. 11), which leaves out one whole replication at a time. That allows for the
// correlation between its results, for weights and for optional results, and unlike the delta
// method it needs no step size.
#pragma once

#include <functional>
#include <optional>

#include "mrip/collect/statistics/inference.h"

namespace mrip {

struct Jackknifed {
  /// Its count and its degrees of freedom are those of the mean that has the fewest.
  Pulls pulls;
  /// A row that it uses, and that lacks a replication which another of those has.
  std::optional<std::size_t> rarer_row{};
};

/// The value of each function at these means of the rows; it need last only until the next call.
using FunctionsOfMeans = std::function<std::span<const double>(std::span<const double>)>;

/// `uses` has, for each function, the rows that it depends on.
std::vector<Jackknifed> jackknife(std::vector<ValueRow> rows, std::uint64_t replications,
                                  const std::vector<std::vector<std::size_t>>& uses,
                                  const FunctionsOfMeans& evaluate);

}  // namespace mrip
