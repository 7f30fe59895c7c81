#include "mrip/worker/disk_watch.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"

namespace mrip {

void DiskWatch::look() {
  if (Clock::now() - last_look_ < kInterval) return;
  last_look_ = Clock::now();
  least_free_ = std::min(least_free_, free_space(folder_));
}

void DiskWatch::require_room() const {
  // Other replications free their files all the time, so a disk that was full is soon not quite.
  constexpr std::uint64_t kMargin = 16U << 20U;
  if (const std::uint64_t room = std::min(least_free_, free_space(folder_)); room < kMargin) {
    throw Error(
        "the disk of {} is full but for {}, so the simulator's files may be cut short and do not "
        "count; make room, or set scratch",
        folder_, format_size(room));
  }
  // Only a write shows a quota.
  File probe = File::create(folder_ / "probe");
  probe.write(std::string(4096, ' '));
  probe.close();
}

}  // namespace mrip
