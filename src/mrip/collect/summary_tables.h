// The summary as CSV files: summary.csv, replications.csv, quantiles.csv, differences.csv and
// units.csv.
#pragma once

#include <string>

#include "mrip/collect/summary.h"

namespace mrip {

void write_summary_tables(const Path& folder, const Values& values, const Summary& summary);

/// The shortest text that gives the number back; empty for NaN.
std::string exact_text(double number);

}  // namespace mrip
