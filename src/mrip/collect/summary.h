// The merged result. Nothing that is stored of it depends on when, where or in what order the jobs
// ran.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "mrip/campaign/diagnostics.h"
#include "mrip/collect/statistics/inference.h"
#include "mrip/collect/values.h"
#include "mrip/stats/sample.h"

namespace mrip {

struct ResultSummary : Inference {
  std::string name;
  /// Null for a derived result.
  const Values::Column* column = nullptr;
  std::string unit{};
  /// None for a tally or a derived result, which have no values of single replications.
  std::optional<Quantiles> quantiles{};
  QuantileIntervals quantile_intervals{};

  /// "dose (Gy)".
  std::string label() const { return name + (unit.empty() ? "" : " (" + unit + ")"); }
};

struct PointSummary {
  Point point;
  Replications merged;
  Replications missing{};
  /// For good, as may_fail allows.
  Replications failed{};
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
struct ResultDifference : Inference {
  /// At the first of the two.
  const ResultSummary* result = nullptr;
  bool is_paired = false;
  double p = 0;
  /// Allows for all the comparisons of this result.
  double adjusted_p = 0;
  /// Of the differences within pairs, where there are such.
  std::optional<Quantiles> quantiles{};
};

struct PointDifference {
  Point point;
  Point minus;
  std::vector<ResultDifference> results{};
};

/// It points into itself and into its Values, so it can be moved but not copied.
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
  Diagnostics diagnostics{};

  const PointSummary& at(Point point) const {
    return *std::ranges::lower_bound(points, point, {}, &PointSummary::point);
  }
  /// The words of the stored diagnostics that are more than notes.
  Strings warnings(std::string (Diagnostic::*words)() const = &Diagnostic::message) const {
    Strings lines;
    for (const Diagnostic& one : diagnostics.list()) {
      if (one.is_stored() && one.severity() > Severity::kNote) lines.push_back((one.*words)());
    }
    return lines;
  }
};

}  // namespace mrip
