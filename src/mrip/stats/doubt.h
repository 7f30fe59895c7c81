// When a 95% interval may hold the truth much less often than it says.
//
// Student's interval fails on skewed values: a sample that lacks the rare large ones has a low mean
// and a low spread at once. Campaigns, the library and the solvers all ask here, so the test uses
// only what a tally keeps, which is two moments and the extremes. A third moment would slow every
// score and change a stored format, and a bootstrap needs all values. Stretching the interval
// instead of warning cannot work in general: no sample shows how large the missing values are.
//
// benchmarks/coverage.cpp measures how often the truth is missed without a doubt.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "mrip/stats/tally.h"

namespace mrip {

enum class Doubt {
  kNone,
  /// A few values, far out, make much of the variance.
  kFewDominate,
  /// All values were the same, so a rare other one would not show.
  kNoSpread,
};

Doubt doubt_about(const Estimate& estimate);

/// "'a'", "'a' and 'b'", or "'a', 'b', 'c' and 97 more".
std::string some_names(std::span<const std::string> names);
/// One sentence about all the results that have a doubt.
std::string doubt_warning(Doubt doubt, std::span<const std::string> results);

}  // namespace mrip
