// merge = "audit": the output is the status that the simulator ended with. It gives the result
// "draws", or a fault if the replication left its own stretch of the sequence.
#pragma once

#include "mrip/bundle/status_pack.h"
#include "mrip/formats/findings.h"
#include "mrip/status/quality/draw_counter.h"

namespace mrip {

class Audit {
 public:
  explicit Audit(const Bundle& bundle);

  /// `position` is that of the status that the replication began with. Throws InputError if
  /// `final_status` is not a status of the campaign's generator.
  Reading read(std::uint64_t position, std::string_view final_status);

 private:
  const Streams& streams_;
  StatusPacks packs_;
  DrawCounter counter_;
  unsigned searches_in_vain_ = 0;
};

}  // namespace mrip
