// The parts of plan.json that came after its version 1. Each is left out where it has its default,
// so that earlier campaigns keep their fingerprints.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "mrip/bundle/plan.h"

namespace mrip {

nlohmann::ordered_json seeds_to_json(const Seeds& seeds);

void add_conditions_to_identity(const Campaign& campaign, nlohmann::ordered_json& identity);
void add_conditions(const Plan& plan, nlohmann::ordered_json& json);
/// Reads what both wrote.
void read_conditions(const nlohmann::ordered_json& json, Plan& plan);

/// The oldest version whose workers do right by it. A site may have built one for its nodes.
unsigned version_needed(const Campaign& campaign);

}  // namespace mrip
