// Compares the points of a study: in pairs if they share their random numbers, and else by Welch's
// method.
#pragma once

#include "mrip/collect/summary.h"

namespace mrip {

/// Fills in `summary.differences`. Up to six points, every pair is compared; with more, each point
/// with the first and with the one before it.
void compare_points(const Values& values, Summary& summary);

}  // namespace mrip
