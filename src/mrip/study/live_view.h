// What is shown of a run while it goes on: its progress, its witnesses, and its estimates so far.
#pragma once

#include <memory>

#include "mrip/backend/tracker.h"
#include "mrip/study/events.h"

namespace mrip {

/// It has no results if the records give none yet, or if reading them would take long.
Provisional estimate_so_far(const RecordIndex& records, Collector& collector);

class LiveView {
 public:
  LiveView(const Tracker& tracker, const Observer& observer, bool estimates);

  /// After each look.
  void update();

 private:
  void judge_new_witnesses();
  void estimate();

  const Tracker& tracker_;
  const RecordIndex& records_;
  const Observer& observer_;
  std::size_t witnesses_judged_;
  bool has_warned_;
  /// Its own, so that watching cannot touch the result.
  std::optional<Collector> collector_;
  std::uint64_t estimated_ = 0;
  Clock::time_point next_estimate_ = Clock::now();
};

}  // namespace mrip
