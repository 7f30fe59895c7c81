// summary.json (schemas/summary.schema.json), summary.csv and replications.csv.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "mrip/collect/summary.h"

namespace mrip {

void write_summary_files(const Path& folder, const Bundle& bundle, const Summary& summary);

nlohmann::ordered_json streams_to_json(const Plan& plan, Guarantee guarantee);

/// The shortest text that gives the number back; empty for NaN.
std::string exact_text(double number);

}  // namespace mrip
