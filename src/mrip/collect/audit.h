// merge = "audit": the output is the status that the simulator ended with. It gives the result
// "draws", or a fault if the replication left its own stretch of the sequence.
#pragma once

#include <map>

#include "mrip/bundle/starts.h"
#include "mrip/bundle/status_pack.h"
#include "mrip/formats/findings.h"
#include "mrip/status/quality/draw_counter.h"

namespace mrip {

class Audit {
 public:
  explicit Audit(const Bundle& bundle);

  /// `position` is that of the status that the replication began with. Throws InputError if
  /// `final_status` is not a status of the campaign's generator.
  Reading read(Position position, std::string_view final_status);

 private:
  const Streams& streams_;
  Starts starts_;
  /// By series, of which a merge of several bundles may have several.
  std::map<std::string, DrawCounter> counters_;
  unsigned searches_in_vain_ = 0;
};

}  // namespace mrip
