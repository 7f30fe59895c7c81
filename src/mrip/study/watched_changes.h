// Finds the watched programs and files that are not, on this machine, what a bundle's work ran
// with.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "mrip/bundle/context.h"
#include "mrip/bundle/record_index.h"

namespace mrip {

struct WatchedChange {
  WatchedFile before;
  WatchedFile now;
  /// A replication that ran with the old version, and must agree before the two may be mixed. None
  /// if it was only seen.
  std::optional<Serial> example;
  Replacement replacement;
};

/// One for each old version that `campaign` has not accepted. `search_path` is PATH after the
/// prologue.
std::vector<WatchedChange> find_watched_changes(const RecordIndex& records, Campaign campaign,
                                                const std::string& search_path);

}  // namespace mrip
