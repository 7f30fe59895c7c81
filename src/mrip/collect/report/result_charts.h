// The charts of one result: against the parameters, as it converges, and its distribution.
#pragma once

#include <string>

#include "mrip/collect/summary.h"

namespace mrip {

std::string result_charts(const Design& design, const ResultTable& table, const Summary& summary,
                          const ResultSummary& result);

}  // namespace mrip
