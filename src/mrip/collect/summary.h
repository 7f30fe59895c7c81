// The merged result. Nothing in it depends on when, where or in what order the jobs ran.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "mrip/collect/result_table.h"
#include "mrip/stats/intervals.h"
#include "mrip/stats/sample.h"

namespace mrip {

struct ResultSummary {
  std::string name;
  /// Null for a derived result.
  const ResultTable::Column* column;
  std::string unit;
  Estimate estimate;
  /// None for a tally or a derived result, which have no values of single replications.
  std::optional<Quantiles> quantiles{};
  QuantileIntervals quantile_intervals{};
  /// Of a derived result; see DerivedEstimate.
  std::vector<double> influences{};

  /// "dose (Gy)".
  std::string label() const { return name + (unit.empty() ? "" : " (" + unit + ")"); }
};

struct PointSummary {
  Point point;
  Replications merged;
  Replications missing;
  /// With a stopping rule, whether it was met.
  std::optional<bool> precise_enough{};
  /// The derived ones come last.
  std::vector<ResultSummary> results{};

  const ResultSummary* find(std::string_view name) const {
    const auto found = std::ranges::find(results, name, &ResultSummary::name);
    return found == results.end() ? nullptr : &*found;
  }
};

/// One result at one point, minus the same at another.
struct ResultDifference {
  std::string name;
  std::string unit;
  Contrast contrast;
  /// Allows for all the comparisons of this result.
  double adjusted_p = 0;
  /// With common random numbers, of the differences within pairs.
  std::optional<ResultSummary> paired{};
};

struct PointDifference {
  Point point;
  Point minus;
  std::vector<ResultDifference> results{};
};

struct Summary {
  bool complete = true;
  /// False if the choice of replications depended on which finished first.
  bool reproducible = true;
  /// What was seen to hold of the random numbers.
  Guarantee guarantee = Guarantee::kUnknown;
  /// Those that the campaign lists, by their numbers.
  std::vector<PointSummary> points{};
  std::vector<PointDifference> differences{};
  /// What a partial merge left out, and why.
  Strings problems{};
  Strings warnings{};
  /// Worth knowing, but no cause for doubt. They are not stored.
  Strings remarks{};

  const PointSummary& at(Point point) const {
    return *std::ranges::lower_bound(points, point, {}, &PointSummary::point);
  }
};

}  // namespace mrip
