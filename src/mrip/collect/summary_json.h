// summary.json (schemas/summary.schema.json).
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "mrip/collect/summary.h"

namespace mrip {

void write_summary_json(const Path& path, const Bundle& bundle, const Summary& summary);

nlohmann::ordered_json diagnostic_to_json(const Diagnostic& diagnostic);
nlohmann::ordered_json streams_to_json(const Bundle& bundle, Guarantee guarantee);

}  // namespace mrip
