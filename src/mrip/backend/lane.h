// The pace of one back end: when to look at it, and how many jobs it has room for. It is a value,
// with no files and no clock.
//
// Nothing is known in advance of how fast a back end is, or how long its queue, so fixed shares
// would wait for the slowest. Instead a host gets jobs as its slots come free, and a scheduler so
// that a short queue always stands. One that has no rivals gets all at once. Pilot jobs that pull
// work would balance better, but need a daemon and a protocol.
#pragma once

#include <optional>
#include <string>
#include <utility>

#include "mrip/backend/batch_watch.h"
#include "mrip/backend/situation.h"

namespace mrip {

class Lane {
 public:
  Lane(std::string name, std::uint64_t rivals, Clock::time_point now)
      : name_(std::move(name)), rivals_(rivals), start_(now), last_submission_(now) {}

  const std::string& name() const { return name_; }
  Clock::time_point next_look() const { return next_look_; }
  /// What it said to the latest offer.
  const std::optional<Refusal>& refusal() const { return refusal_; }
  bool refuses_for_good() const { return refusal_ && refusal_->is_for_good(); }
  bool is_out_of_reach() const { return silent_since_.has_value(); }
  std::uint64_t most_running() const { return most_running_; }

  /// After a look at it.
  void observe(const Situation& situation);
  /// When that look has been acted on.
  void plan_next_look(const Situation& situation);
  /// Nothing waits to be submitted.
  void note_no_backlog();
  /// `is_barren` lets its rests grow longer. With `is_to_blame`, it rests even if it took the jobs.
  void note_submission(const Situation& situation, const Submission& submission, bool is_barren,
                       bool is_to_blame);

  /// After a refusal, or while it is to blame, it is left alone for ever longer.
  bool is_resting(const Situation& situation, bool is_to_blame) const;
  /// False while it is better to gather more jobs for one submission.
  bool is_time_to_submit(const Situation& situation);
  /// How many of `unsubmitted` jobs to offer it.
  std::uint64_t room(const Situation& situation, std::uint64_t unsubmitted);
  /// Of one that has a queue: how many jobs it would start at once.
  std::uint64_t idle_slots(const Situation& situation) const;
  /// Those that have waited there for longer than is usual, or are cut off by a long outage.
  Jobs stuck_jobs(const Situation& situation) const;

 private:
  std::string name_;
  std::uint64_t rivals_;
  Clock::time_point start_;
  Clock::time_point last_submission_;
  Clock::time_point next_look_;
  /// How many jobs should wait in its queue; 0 before the first submission.
  std::uint64_t depth_ = 0;
  std::uint64_t most_running_ = 0;
  Ages waiting_;
  std::optional<Clock::time_point> silent_since_;
  std::optional<Clock::time_point> gathering_since_;
  std::optional<Refusal> refusal_;
  std::uint64_t jobs_at_refusal_ = 0;
  Seconds rest_{};
  Clock::time_point rested_;
};

}  // namespace mrip
