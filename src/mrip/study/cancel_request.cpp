#include "mrip/study/cancel_request.h"

#include <algorithm>

#include "mrip/base/files/folder.h"

namespace mrip {
namespace {

constexpr Seconds kBetweenChecks(0.5);

}  // namespace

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

CancelWatch::CancelWatch(const BundlePaths& paths) : request_(paths.cancel_request()) {
  remove_tree(request_);
}

void CancelWatch::check() {
  if (has_fired_ || !path_exists(request_)) return;
  has_fired_ = true;
  request_stop();
}

void CancelWatch::attach_to(Surroundings& surroundings) {
  for (auto* wait : {&surroundings.pause, &surroundings.await_event}) {
    *wait = [this, plain = *wait](Seconds most) {
      const auto end = Clock::now() + most;
      for (bool is_cut_short = false; !is_cut_short;) {
        const auto start = Clock::now();
        plain(std::min<Seconds>(kBetweenChecks, end - start));
        is_cut_short = Clock::now() - start < kBetweenChecks || Clock::now() >= end;
        check();
      }
    };
  }
}

}  // namespace mrip
