// The parts of a status as JSON, which plans, summaries and catalogues use too.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>

#include "mrip/status/status.h"

namespace mrip {

nlohmann::ordered_json series_to_json(const Series& series);
Series series_from_json(const nlohmann::ordered_json& json);

Words words_from_json(const nlohmann::ordered_json& list);

/// As the member "verdicts" of `object`, which is left out if there are none.
void add_verdicts(nlohmann::ordered_json& object, const std::vector<Verdict>& verdicts);
std::vector<Verdict> verdicts_from_json(const nlohmann::ordered_json& object);

}  // namespace mrip
