// How one command asks another to stop: by a file in the bundle, since the two may be on different
// login nodes.
#pragma once

#include "mrip/backend/surroundings.h"

namespace mrip {

/// Asks whoever holds the lock to stop, and waits for it. Throws Error if it stays taken.
BundleLock take_over(const BundlePaths& paths);

/// For the holder of the lock. If a request is there, it takes that and requests a stop.
class CancelWatch {
 public:
  /// One from before the lock was taken is void.
  explicit CancelWatch(const BundlePaths& paths);

  bool has_fired() const { return has_fired_; }
  void check();
  /// Makes their waits end at a request. This object must outlive them.
  void attach_to(Surroundings& surroundings);

 private:
  Path request_;
  bool has_fired_ = false;
};

}  // namespace mrip
