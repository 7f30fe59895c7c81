// One run of a model from its first sample to its last: rounds, checkpoints, the stopping rule and
// the files.
#pragma once

#include "mrip/launch/launcher.h"
#include "mrip/launch/program.h"

namespace mrip {

Scores run_experiment(Program& program, const Model& model, const Goal& goal);

}  // namespace mrip
