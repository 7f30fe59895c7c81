// From a campaign file to a bundle that is up to date with it.
#pragma once

#include "mrip/bundle/bundle.h"
#include "mrip/study/events.h"

namespace mrip {

struct PlanRequest {
  Path campaign;
  Path folder;
  /// None keeps an existing bundle's, or else means "local".
  Strings backends;
  Path database;
  /// Has an edit tried by reruns, where it would otherwise be refused.
  bool accepts_change = false;
};

struct Planned {
  BundleLock lock;
  bool has_changed;
  Bundle bundle;
};

/// A new folder is removed again if this throws, and an old bundle stays as it was.
Planned plan_bundle(const PlanRequest& request, std::uint64_t workers, const Observer& observer);

}  // namespace mrip
