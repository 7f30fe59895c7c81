#include "mrip/study/cancel_request.h"

#include "mrip/base/files/folder.h"
#include "mrip/base/system/signals.h"

namespace mrip {

BundleLock take_over(const BundlePaths& paths) {
  // NFS may hide a new file for a minute.
  constexpr Seconds kPatience(120);
  const auto start = Clock::now();
  for (;;) {
    if (auto lock = BundleLock::if_free(paths)) {
      remove_tree(paths.cancel_request());
      return std::move(*lock);
    }
    if (Clock::now() - start > kPatience) break;
    if (!path_exists(paths.cancel_request())) File::create(paths.cancel_request());
    pause_for(Seconds(0.05));
  }
  remove_tree(paths.cancel_request());
  return BundleLock(paths);
}

CancelWatch::CancelWatch(const BundlePaths& paths) {
  remove_tree(paths.cancel_request());
  ask_whether_to_stop(
      [this, request = paths.cancel_request()] { return has_fired_ = path_exists(request); });
}

CancelWatch::~CancelWatch() { ask_whether_to_stop(nullptr); }

}  // namespace mrip
