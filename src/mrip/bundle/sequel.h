// What a campaign file makes of a bundle that is there already: what it inherits, and what it
// edits.
#pragma once

#include <vector>

#include "mrip/bundle/bundle.h"
#include "mrip/campaign/campaign_file.h"

namespace mrip {

struct Sequel {
  /// With every point that the bundle has ever had, and with its random numbers.
  Campaign campaign;
  /// The points that the file lists, in its order.
  std::vector<Point> listed;
  /// Its changes and former values, which have yet to be tried. No changes if nothing was edited.
  Revision edit;
};

/// Changes nothing on disk. Throws InputError for a change that can never be accepted, and without
/// `accepts_change` also for the others, unless they come with a new parameter and its `was`.
Sequel sequel_of(const Bundle& old, CampaignFile file, bool accepts_change);

}  // namespace mrip
