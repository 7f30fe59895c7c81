// summary.json (schemas/summary.schema.json).
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "mrip/collect/summary.h"

namespace mrip {

std::string summary_json(const Bundle& bundle, const Summary& summary);

nlohmann::ordered_json streams_to_json(const Bundle& bundle, Guarantee guarantee);

}  // namespace mrip
