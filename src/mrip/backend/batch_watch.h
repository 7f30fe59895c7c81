// Where the jobs of one batch stand, from all that the back end has said of them. It is a state
// machine, with no files and no clock of its own.
//
//   alive --(said to have ended, or unlisted for long)--> settling --(records home, or overdue)-->
//   over
//
// Until a job is over, any word that it lives takes it back. An outage moves nothing.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "mrip/backend/backend.h"

namespace mrip {

/// How long each member has been in a set, without a break.
class Ages {
 public:
  void update(const Jobs& members, Clock::time_point now);
  Jobs at_least(Seconds age, Clock::time_point now) const;
  Jobs since(Clock::time_point time) const { return at_least({}, time); }

 private:
  std::vector<std::pair<Clock::time_point, Jobs>> cohorts_;
};

class BatchWatch {
 public:
  /// Without `is_attended`, the command does not stay to see how a doubt turns out.
  explicit BatchWatch(bool is_attended) : is_attended_(is_attended) {}

  void note_submission(const Batch& batch);
  /// `unfinished` are the jobs whose records are not all there. Returns the jobs to fetch.
  Jobs observe(const Batch& batch, Activity said, const Jobs& unfinished,
               const Backend::Traits& traits, Clock::time_point now);
  /// After the fetch, whose outcome is in the batch.
  void note_fetch(const Batch& batch, Clock::time_point now);

  /// With the jobs that must be taken to be alive among the queued and the running.
  const Activity& activity() const { return activity_; }
  Jobs active() const;
  /// They have ended, and their records may yet come.
  const Jobs& settling() const { return settling_; }

 private:
  void observe_outage(const Batch& batch, Seconds patience, Clock::time_point now);

  bool is_attended_;
  Activity activity_;
  Jobs settling_;
  Jobs to_fetch_;
  Ages unlisted_;
  Ages ended_;
  Ages unfetched_;
  std::optional<Clock::time_point> troubled_since_;
};

}  // namespace mrip
