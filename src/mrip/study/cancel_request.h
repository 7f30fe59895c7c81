// How one command asks another to stop: by a file in the bundle, since the two may be on different
// login nodes.
#pragma once

#include "mrip/bundle/bundle.h"

namespace mrip {

/// Asks whoever holds the lock to stop, and waits for it. Throws Error if it stays taken.
BundleLock take_over(const BundlePaths& paths);

/// For the holder of the lock. While it lives, a request counts as a signal to stop.
class CancelWatch {
 public:
  /// One from before the lock was taken is void.
  explicit CancelWatch(const BundlePaths& paths);
  CancelWatch(const CancelWatch&) = delete;
  CancelWatch& operator=(const CancelWatch&) = delete;
  ~CancelWatch();

  bool has_fired() const { return has_fired_; }

 private:
  bool has_fired_ = false;
};

}  // namespace mrip
