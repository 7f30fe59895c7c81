// The charts of one result: against the parameters, as it converges, and its distribution.
#pragma once

#include <string>

#include "mrip/collect/report/chart.h"
#include "mrip/collect/summary.h"

namespace mrip {

struct Figure {
  /// For its file.
  std::string name;
  std::string caption;
  Chart chart;
};

std::vector<Figure> result_charts(const Values& values, const Summary& summary,
                                  const ResultSummary& result);

}  // namespace mrip
