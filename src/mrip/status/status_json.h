// Statuses and series as JSON. Reading checks the shape only; status_reader.h checks the sense.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

#include "mrip/status/status.h"

namespace mrip {

nlohmann::ordered_json series_to_json(const Series& series);
Series series_from_json(const nlohmann::ordered_json& json);

std::string write_status_json(const Status& status);
Status read_status_json(std::string_view text);

}  // namespace mrip
