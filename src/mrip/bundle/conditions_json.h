// The parts of plan.json that say under which conditions the replications run and count.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "mrip/bundle/plan.h"

namespace mrip {

nlohmann::ordered_json seeds_to_json(const Seeds& seeds);

void add_conditions(const Plan& plan, nlohmann::ordered_json& json);
/// Into a plan that has its identity already.
void read_conditions(const nlohmann::ordered_json& json, Plan& plan);

}  // namespace mrip
