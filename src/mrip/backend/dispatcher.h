// Shares one campaign among several back ends, while mrip stays to watch.
//
// Nothing is known in advance of how fast a back end is, or how long its queue, so fixed shares
// would wait for the slowest. Instead each gets jobs as it has room: a host as its slots come free,
// and a scheduler so that a short queue always stands. At the end, an idle one takes over what
// still waits elsewhere. Pilot jobs that pull work would balance better, but need a daemon and a
// protocol.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "mrip/backend/submitter.h"

namespace mrip {

class Dispatcher {
 public:
  Dispatcher(Tracker& tracker, Submitter& submitter);

  /// Looks at the back ends whose time has come. Each has its own pace.
  void look();
  Seconds time_to_next_look() const;

  /// Returns the jobs that went. Throws Error once every back end refuses for good.
  Jobs hand_out(const Serials& serials);
  /// Moves those of `serials` that wait at one back end to another that is idle.
  Jobs move_waiting(const Serials& serials);

  /// Of a job that ended with nothing. False if that says more about its back end than about it.
  bool note_loss(Job job);
  /// Nothing has worked there, though it has tried, and another back end may yet work.
  bool is_to_blame(const std::string& backend) const;
  /// Some back end has jobs, and has not yet shown whether the simulator fails there too.
  bool awaits_first_result() const;
  /// No back end that answers has a job.
  bool is_stalled() const;
  /// What back ends have said in refusing jobs.
  Strings refusals() const;

 private:
  struct Lane {
    std::string name;
    Backend::Traits traits;
    Workload work{};
    Clock::time_point next_look{};
    /// It was looked at just now, so what is known of its room is true.
    bool is_fresh = false;
    /// How many jobs should wait in its queue; 0 before the first submission.
    std::uint64_t depth = 0;
    std::uint64_t most_running = 0;
    Ages waiting{};
    std::optional<Clock::time_point> out_of_reach_since{};
    std::uint64_t sent = 0;
    std::uint64_t losses = 0;
    std::string refusal{};
    bool refuses_for_good = false;
    /// After a refusal, it is left alone for ever longer.
    Seconds rest{};
    Clock::time_point rested{};
  };

  Clock::time_point now() const { return tracker_.surroundings().now(); }
  RecordIndex::WorkDone work_of(const Lane& lane) const;
  /// 0 while that is not known.
  double job_seconds(const Lane& lane) const;
  bool is_barren(const Lane& lane) const;
  bool is_usable(const Lane& lane) const;
  /// The others would finish all that waits before it has run one job.
  bool is_too_slow(const Lane& lane, std::uint64_t unsubmitted) const;
  std::uint64_t room_in_queue(Lane& lane, std::uint64_t unsubmitted) const;
  std::uint64_t idle_slots(const Lane& lane) const;
  Jobs movable(const Lane& from, const Lane& to) const;
  Jobs send(Lane& lane, const Serials& serials);
  void let_rest(Lane& lane) const;

  Tracker& tracker_;
  Submitter& submitter_;
  /// The fastest first.
  std::vector<Lane> lanes_;
  std::map<Job, std::string> sent_to_;
  /// These have moved into a queue once, and so cannot go back and forth.
  Jobs requeued_;
  Clock::time_point start_ = now();
  Clock::time_point next_whole_look_ = start_;
};

}  // namespace mrip
