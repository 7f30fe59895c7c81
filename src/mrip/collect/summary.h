// The merged result. Nothing in it depends on when, where or in what order the jobs ran.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "mrip/bundle/plan.h"
#include "mrip/collect/result_table.h"
#include "mrip/stats/tally.h"

namespace mrip {

struct ResultSummary {
  const ResultTable::Column* column;
  std::string unit;
  Estimate estimate;
};

struct PointSummary {
  /// Replication numbers.
  RangeSet merged;
  RangeSet missing;
  std::vector<ResultSummary> results{};
};

struct Summary {
  bool complete = true;
  /// False if the choice of replications depended on which finished first.
  bool reproducible = true;
  std::vector<PointSummary> points{};
  /// What a partial merge left out, and why.
  Strings problems{};
  Strings warnings{};
};

}  // namespace mrip
