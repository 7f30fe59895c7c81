// Sees whether the simulator opens its status, by inotify. The file's time of access would not do:
// many mounts keep none, and NFS caches it.
#pragma once

#include "mrip/bundle/record.h"

namespace mrip {

class OpenWatch {
 public:
  /// Tries itself on a file in `folder`. Where it sees nothing, it answers kUnknown from then on.
  /// With `may_open_elsewhere`, the simulator may run on another host, whose opening is not seen.
  OpenWatch(const Path& folder, bool may_open_elsewhere);

  void begin(const Path& file);
  StatusUse finish();

 private:
  File events_;
  int watch_ = -1;
  StatusUse if_unseen_ = StatusUse::kNotOpened;
};

}  // namespace mrip
