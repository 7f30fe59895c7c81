// Compares the points of a summary: pair by pair with common random numbers, and else by Welch's
// test.
#pragma once

#include <vector>

#include "mrip/collect/summary.h"

namespace mrip {

/// Every pair of a few points; of many, each against the first and against the one before it.
std::vector<PointDifference> compare_points(const Plan& plan, const Summary& summary);

}  // namespace mrip
