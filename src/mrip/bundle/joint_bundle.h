// Several bundles of one experiment as one, for a merge. Nothing is copied: the joint bundle has a
// plan in memory, and reads the records where they lie.
#pragma once

#include <memory>
#include <vector>

#include "mrip/bundle/bundle.h"

namespace mrip {

struct BundleShare {
  std::shared_ptr<const Bundle> bundle;
  /// Of each point, the first so many replications.
  Serials serials;
};

/// Points are matched by their values, and the first bundle says how outputs are merged. Throws
/// InputError if the bundles are of different experiments, or share any random numbers.
Bundle join_bundles(const Path& root, const std::vector<BundleShare>& shares);

}  // namespace mrip
