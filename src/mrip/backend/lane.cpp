#include "mrip/backend/lane.h"

#include <algorithm>

namespace mrip {
namespace {

constexpr std::uint64_t kMostInFirstArray = 64;
/// Even a free scheduler takes a moment to start a job.
constexpr Seconds kUsualWait(3);
/// A server that restarts is back by then.
constexpr Seconds kUsualOutage(20);

Clock::time_point later_by(Clock::time_point time, Seconds duration) {
  return time + std::chrono::duration_cast<Clock::duration>(duration);
}

}  // namespace

void Lane::observe(const Situation& situation) {
  const BackendState& backend = situation.backend(name_);
  waiting_.update(backend.work.queued, situation.now);
  if (backend.is_silent()) {
    silent_since_ = silent_since_.value_or(situation.now);
  } else {
    silent_since_.reset();
    most_running_ = std::max(most_running_, backend.work.running.size());
  }
}

void Lane::plan_next_look(const Situation& situation) {
  const BackendState& backend = situation.backend(name_);
  // With all jobs out, polls slow down as the wait grows, and so never add more than a tenth to it.
  Seconds interval = Seconds(situation.now - last_submission_) / 10;
  // With a short queue, a slot waits for at most a twentieth of a job.
  if (const Seconds job(situation.job_seconds(name_)); rivals_ > 0)
    interval = (job > Seconds(0) ? job : Seconds(situation.now - start_)) / 20;
  interval = std::clamp(interval, backend.traits.fastest_poll, backend.traits.slowest_poll);
  // A dead server's timeouts must not stall the others for long.
  next_look_ =
      later_by(situation.now, std::max(interval, (silent_since_ ? 5 : 1) * backend.look_cost));
}

void Lane::note_no_backlog() {
  gathering_since_.reset();
  if (!refuses_for_good()) refusal_.reset();
}

void Lane::note_submission(const Situation& situation, const Submission& submission, bool is_barren,
                           bool is_to_blame) {
  // Topping up a full queue must not keep the polls at their fastest for days.
  if (!submission.taken.empty() && !refusal_) last_submission_ = situation.now;
  gathering_since_.reset();
  refusal_ = submission.refusal;
  jobs_at_refusal_ = situation.backend(name_).work.size();
  if (refusal_ || (is_to_blame && !submission.taken.empty())) {
    rest_ = std::clamp(2 * rest_, Seconds(2), Seconds(refuses_for_good() || is_barren ? 1800 : 60));
    rested_ = later_by(situation.now, rest_);
  } else if (!is_to_blame) {
    rest_ = {};
    rested_ = {};
  }
}

bool Lane::is_resting(const Situation& situation, bool is_to_blame) const {
  if (situation.now >= rested_) return false;
  if (is_to_blame || refuses_for_good()) return true;
  // A full queue has room as soon as one of our jobs has left it.
  return refusal_ && situation.backend(name_).work.size() >= jobs_at_refusal_;
}

bool Lane::is_time_to_submit(const Situation& situation) {
  const Backend::Traits& traits = situation.backend(name_).traits;
  if (traits.takes_turns || rivals_ > 0 || refusal_) return true;
  if (traits.runs_here) return situation.active.empty();
  // Lost jobs are gathered while others still wait their turn, but not for long: those may be held.
  gathering_since_ = gathering_since_.value_or(situation.now);
  return situation.active.without(situation.running).empty() ||
         situation.now - *gathering_since_ >= 10 * traits.fastest_poll;
}

std::uint64_t Lane::room(const Situation& situation, std::uint64_t unsubmitted) {
  const BackendState& backend = situation.backend(name_);
  if (backend.traits.takes_turns || rivals_ == 0) return unsubmitted;
  const std::uint64_t fair = std::max<std::uint64_t>(1, unsubmitted / (rivals_ + 1));
  const std::uint64_t queued = backend.work.queued.size();
  // A queue that has run dry was too short.
  if (queued == 0)
    depth_ = depth_ == 0 ? std::min((fair + 1) / 2, kMostInFirstArray)
                         : std::max(depth_, std::min(2 * depth_, fair));
  const std::uint64_t depth = std::min(depth_, fair);
  const std::uint64_t room = queued > depth / 2 ? 0 : depth - queued;
  const std::uint64_t cap = backend.traits.max_queued;
  return cap == 0 ? room : std::min(room, cap - std::min(cap, backend.work.size()));
}

std::uint64_t Lane::idle_slots(const Situation& situation) const {
  const Workload& work = situation.backend(name_).work;
  // Jobs that are shorter than the time between two looks are never seen to run.
  const std::uint64_t slots =
      std::max<std::uint64_t>(most_running_, situation.work_of(name_).done > 0 ? 1 : 0);
  return work.queued.empty() ? slots - std::min(slots, work.running.size()) : 0;
}

Jobs Lane::stuck_jobs(const Situation& situation) const {
  const BackendState& backend = situation.backend(name_);
  if (backend.traits.takes_turns) return {};
  if (silent_since_)
    return situation.now - *silent_since_ < kUsualOutage ? Jobs() : backend.work.running;
  return waiting_.at_least(kUsualWait, situation.now).within(backend.work.queued);
}

}  // namespace mrip
