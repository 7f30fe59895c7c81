// When and where the replications ran, by the clocks of their hosts.
#pragma once

#include <string>

#include "mrip/bundle/record_index.h"

namespace mrip {

struct Timeline {
  /// From the first start to the last finish.
  double elapsed_seconds;
  /// What one worker would have needed for the replications that are done.
  double sequential_seconds;
  std::string html;
};

Timeline draw_timeline(const RecordIndex& records);

}  // namespace mrip
