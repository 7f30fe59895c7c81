// Shows that each swept parameter reaches the simulator, by varying it alone under one seed.
#pragma once

#include <vector>

#include "mrip/collect/seed_trial.h"
#include "rehearsal.h"

namespace mrip::cli {

struct ParameterTrial {
  std::string name;
  /// Points that differ in nothing else, the likeliest to show an effect first.
  std::vector<std::array<Point, 2>> pairs;
};

/// Appends points to the design where it has no such pair, as a table or a hypercube has not.
std::vector<ParameterTrial> plan_parameter_trials(Campaign& campaign);

/// Prints what it finds. Throws Error for a parameter that nothing asks for and that changes
/// nothing.
void try_parameters(Rehearsal& rehearsal, const std::vector<ParameterTrial>& trials,
                    const TrialOutcome& of_seeds);

}  // namespace mrip::cli
