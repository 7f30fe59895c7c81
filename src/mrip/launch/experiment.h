// One run of a model from its first sample to its printed result: rounds, checkpoints, the stopping
// rule and the files.
#pragma once

#include <string>
#include <vector>

#include "mrip/launch/ranks.h"
#include "mrip/launch/run_options.h"
#include "mrip/launch/sample.h"
#include "mrip/stats/scores.h"

namespace mrip {

struct Experiment {
  const Ranks& ranks;
  const RunOptions& options;
  const Model& model;
  const Strings& names;
  std::vector<std::size_t> scalar_slots;
  /// The program, its own options and its stream: what a checkpoint must match.
  std::string label;

  Scores run(std::uint64_t samples) const;
  /// Prints the sample's path, and returns its scores.
  Scores replay(std::uint64_t sample) const;
  void report(const Scores& scores) const;
};

}  // namespace mrip
