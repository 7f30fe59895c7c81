// summary.json (schemas/summary.schema.json), summary.csv and replications.csv.
#pragma once

#include "mrip/collect/summary.h"

namespace mrip {

void write_summary_files(const Path& folder, const Plan& plan, const Summary& summary);

/// The shortest text that gives the number back; empty for NaN.
std::string exact_text(double number);

}  // namespace mrip
