// What a model prints at its end, as a table or as JSON.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "mrip/base/text/text.h"
#include "mrip/launch/sample.h"
#include "mrip/stats/scores.h"

namespace mrip {

struct Program;

struct Remarks {
  struct Listing {
    std::string name;
    Strings columns;
    std::vector<std::vector<double>> rows;
  };
  std::vector<std::pair<std::string, double>> figures;
  std::vector<Listing> listings;
  Strings warnings;
  /// About the intervals of this run alone, so they stay out of a tally that will be merged.
  Strings doubts;
};

/// Also writes the tally. Only the root does anything.
void print_report(const Program& program, Scores scores, const std::vector<Estimate>& estimates);

/// Runs the sample of --replay, prints its path and its scores, and throws Finished.
[[noreturn]] void print_replay(const Program& program, const Model& model, const Source& source);

}  // namespace mrip
