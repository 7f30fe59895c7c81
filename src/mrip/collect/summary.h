// The merged result. Nothing in it depends on when, where or in what order the jobs ran.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "mrip/bundle/plan.h"
#include "mrip/collect/result_table.h"
#include "mrip/stats/sample.h"

namespace mrip {

struct ResultSummary {
  const ResultTable::Column* column;
  std::string unit;
  Estimate estimate;
  /// None for a tally, which does not keep its samples.
  std::optional<Quantiles> quantiles;

  /// "dose (Gy)".
  std::string label() const { return column->name + (unit.empty() ? "" : " (" + unit + ")"); }
};

struct PointSummary {
  /// Replication numbers.
  RangeSet merged;
  RangeSet missing;
  /// With a stopping rule, whether it was met.
  std::optional<bool> precise_enough{};
  std::vector<ResultSummary> results{};
};

/// Of the replications that two points share, with common random numbers.
struct PairedDifference {
  std::uint64_t point;
  std::uint64_t minus;
  std::vector<ResultSummary> results{};
};

struct Summary {
  bool complete = true;
  /// False if the choice of replications depended on which finished first.
  bool reproducible = true;
  /// What was seen to hold of the random numbers.
  Guarantee guarantee = Guarantee::kUnknown;
  std::vector<PointSummary> points{};
  std::vector<PairedDifference> differences{};
  /// What a partial merge left out, and why.
  Strings problems{};
  Strings warnings{};
};

}  // namespace mrip
