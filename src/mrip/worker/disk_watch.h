// Most simulators do not check their writes: on a full disk they leave half a file and exit with 0.
// So output files count only if the disk kept some room while they were written.
#pragma once

#include "mrip/base/files/file.h"
#include "mrip/base/system/process.h"

namespace mrip {

class DiskWatch {
 public:
  static constexpr Seconds kInterval{0.25};

  explicit DiskWatch(Path folder) : folder_(std::move(folder)) {}

  /// Call it at least every kInterval while the simulator runs.
  void look();
  /// Afterwards. Throws Error if the disk or a quota was full, or nearly.
  void require_room() const;

 private:
  Path folder_;
  Clock::time_point last_look_ = Clock::now();
  std::uint64_t least_free_ = UINT64_MAX;
};

}  // namespace mrip
