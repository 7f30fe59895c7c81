// Sees a campaign through: submits what is missing, waits, and submits again what gets lost, until
// all is done or nothing more can be gained.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>

#include "mrip/backend/dispatcher.h"
#include "mrip/backend/tracker.h"

namespace mrip {

class Supervisor {
 public:
  enum class Ending {
    kComplete,
    kIncomplete,    ///< what is missing has used up its attempts
    kFailingAlike,  ///< all early replications failed in the same way
    kRefused,       ///< a worker found another version of a program or file
    kInterrupted,
  };

  /// `on_look` is called whenever there may be news, and returns true if that is enough.
  Supervisor(Tracker& tracker, std::function<bool()> on_look);

  /// For the replications that the tracker wants now. Jobs may still run afterwards. Throws Error
  /// if the back end stays out of reach, or takes nothing, for longer than its patience.
  Ending run();
  /// Gives jobs that have nothing left to do a moment to end, and cancels the rest.
  void wind_down();

 private:
  void look();
  void wait();
  /// Missing replications that have not failed too often since the supervisor began.
  Serials worth_trying();
  std::uint64_t fresh_attempts(Serial serial, const RecordIndex::Failure& failure) const;
  bool chooses_hosts_on(const std::string& backend);
  void note_ended_jobs(const Serials& serials);
  bool is_time_to_submit();
  void note_deferral(const std::string& deferral);
  void require_progress();
  Clock::time_point now() const { return tracker_.surroundings().now(); }
  void tell_once(const std::string& remark);
  /// Those of `hopeful` that no job has, or that wait in the wrong place.
  void submit(const Serials& hopeful);
  Jobs submit_to_the_one(const Serials& serials);
  void duplicate_stragglers(const Serials& serials);
  bool all_failing_alike() const;
  bool failure_is_confirmed();

  struct Watch {
    std::uint64_t missing_at_submission = 0;
    /// Submissions in a row that brought nothing.
    std::uint64_t strikes = 0;
  };

  /// Jobs that the back end would not take yet.
  struct Backlog {
    Clock::time_point since;
    Clock::time_point last_try;
    std::uint64_t active_then;
    std::string reason;
  };

  Tracker& tracker_;
  std::function<bool()> on_look_;
  Backend::Traits traits_;
  Submitter submitter_;
  /// With several back ends.
  std::optional<Dispatcher> dispatcher_;
  bool enough_ = false;
  std::size_t refusals_before_;
  std::map<Serial, std::uint64_t> attempts_before_;
  /// These failed on a host where nothing works, and have had their attempts back once.
  Serials given_second_chance_;
  std::map<Job, Watch> watches_;
  Jobs watched_;
  Jobs abandoned_;
  std::map<Job, Clock::time_point> running_since_;
  Jobs duplicated_;
  std::optional<Clock::time_point> suspected_since_;
  std::set<std::string> remarks_made_;
  std::optional<Backlog> backlog_;
  std::optional<Clock::time_point> gathering_since_;
  Clock::time_point last_submission_ = now();
  Clock::time_point last_sign_of_life_ = now();
  std::uint64_t done_then_ = 0;
  Seconds look_cost_{};
};

}  // namespace mrip
