// How a bundle's points, replications and jobs follow its campaign file.
#pragma once

#include "mrip/bundle/bundle.h"

namespace mrip {

/// Fills in the layout of a new bundle's plan.
void lay_out(Plan& plan);

/// Gives `campaign` all points that `old` has had, followed by its own new ones, and keeps the
/// files of the points that it no longer lists. Returns the numbers of its own. `old` gains the new
/// points and their files, so that the two then differ only where they must not.
std::vector<Point> join_designs(Campaign& old, Campaign& campaign);

/// Fills in the layout of a plan that is to replace `old`'s. Throws InputError beyond the limits.
void grow_layout(const Bundle& old, Plan& plan, const std::vector<Point>& listed);

}  // namespace mrip
