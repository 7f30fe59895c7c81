// The variables that a simulator gets (docs/campaigns.md).
#pragma once

#include <string>

#include "mrip/campaign/placeholders.h"

namespace mrip {

class SimulatorEnvironment {
 public:
  /// From this process's own, which the back end and the prologue have made.
  explicit SimulatorEnvironment(const Campaign& campaign);

  /// `NAME=value` entries.
  Strings entries(const Placeholders& placeholders, const Path& working_folder,
                  const Path& temporary_folder) const;

 private:
  const Environment& own_;
  /// Those that are the same for every replication.
  Strings shared_;
};

/// The folders that the simulator is looked up in.
std::string search_path(const Campaign& campaign, const Placeholders& placeholders);

}  // namespace mrip
