#include "mrip/backend/supervisor.h"

#include <algorithm>

#include "mrip/worker/job.h"

namespace mrip {
namespace {

// A grid that loses one job in five loses the same one eight times once in 400,000 jobs.
constexpr std::uint64_t kMostStrikes = 8;
// While nothing at all has come back, the fault is more likely in the set-up.
constexpr std::uint64_t kMostStrikesWithNoResult = 3;

}  // namespace

Supervisor::Supervisor(Tracker& tracker, std::function<bool()> on_look)
    : tracker_(tracker),
      on_look_(std::move(on_look)),
      traits_(tracker.traits()),
      submitter_(tracker),
      refusals_before_(tracker.records().refusals().size()) {
  if (tracker.options().is_mixed) dispatcher_.emplace(tracker, submitter_);
  // Running again is the user's way to ask for new attempts.
  for (const auto& [serial, failure] : tracker.records().failures())
    attempts_before_[serial] = failure.attempts;
}

Supervisor::Ending Supervisor::run() {
  for (look();; look()) {
    if (enough_ || tracker_.missing().empty()) return Ending::kComplete;
    if (stop_requested()) return Ending::kInterrupted;
    if (tracker_.records().refusals().size() > refusals_before_) return Ending::kRefused;
    if (all_failing_alike()) {
      if (failure_is_confirmed()) return Ending::kFailingAlike;
    } else {
      suspected_since_.reset();
      const Layout& layout = tracker_.bundle().layout();
      const Serials serials = worth_trying();
      note_ended_jobs(serials);
      const Serials hopeful = serials.without(layout.serials_of(abandoned_));
      if (hopeful.empty()) return Ending::kIncomplete;
      submit(hopeful);
      require_progress();
      if (tracker_.bundle().campaign().jobs.duplicate_stragglers) duplicate_stragglers(hopeful);
    }
    wait();
  }
}

void Supervisor::wind_down() {
  const auto end = now() + Seconds(tracker_.missing().empty() ? 1.5 : 0);
  while (!tracker_.active_jobs().empty() && now() < end && !stop_requested()) {
    tracker_.surroundings().await_event(traits_.fastest_poll);
    tracker_.look();
  }
  try {
    if (!tracker_.cancel().empty()) tracker_.look();
  } catch (const Error& error) {
    tell_once(formatted("Note: {}", error.what()));
  }
}

void Supervisor::look() {
  const auto start = now();
  if (dispatcher_) {
    dispatcher_->look();
  } else {
    tracker_.look();
  }
  look_cost_ = now() - start;
  std::map<Job, Clock::time_point> running;
  for (const Job job : tracker_.running_jobs().members()) {
    running[job] = running_since_.contains(job)
                       ? running_since_.at(job)
                       : start + std::chrono::duration_cast<Clock::duration>(look_cost_);
  }
  running_since_ = std::move(running);
  for (const std::string& remark : tracker_.remarks()) tell_once(remark);
  enough_ = on_look_();
}

void Supervisor::tell_once(const std::string& remark) {
  if (!stop_requested() && remarks_made_.insert(remark).second)
    tracker_.surroundings().tell(remark);
}

void Supervisor::require_progress() {
  const std::uint64_t done = tracker_.records().done().size();
  const bool is_shut_out =
      dispatcher_ ? dispatcher_->is_stalled() : backlog_ && tracker_.active_jobs().empty();
  const bool is_blind =
      tracker_.is_out_of_reach() && !traits_.takes_turns && (!dispatcher_ || is_shut_out);
  const auto time = now();
  if (std::exchange(done_then_, done) != done || !(is_shut_out || is_blind))
    last_sign_of_life_ = time;
  if (time - last_sign_of_life_ <= traits_.patience) return;
  throw Error(
      "nothing has moved for {:.0f} hours. {}\nJobs that were submitted may go on; repeat the "
      "command to wait again.",
      traits_.patience.count() / 3600,
      is_blind ? join(tracker_.remarks(), "\n")
               : (dispatcher_ ? join(dispatcher_->refusals(), "\n") : backlog_->reason));
}

void Supervisor::wait() {
  if (dispatcher_) return tracker_.surroundings().pause(dispatcher_->time_to_next_look());
  // Polls slow down as the wait grows, and so never add more than a tenth to it.
  Seconds interval = std::clamp(Seconds(now() - last_submission_) / 10, traits_.fastest_poll,
                                traits_.slowest_poll);
  if (!traits_.runs_here) return tracker_.surroundings().pause(interval);
  // Here the end of the workers is news, and reading records should not take their time.
  tracker_.surroundings().await_event(std::max(interval, 20 * look_cost_));
}

std::uint64_t Supervisor::fresh_attempts(Serial serial, const RecordIndex::Failure& failure) const {
  return failure.attempts - (attempts_before_.contains(serial) ? attempts_before_.at(serial) : 0);
}

bool Supervisor::chooses_hosts_on(const std::string& backend) {
  if (!dispatcher_) return traits_.takes_turns;
  return std::ranges::count(tracker_.bundle().plan().backends, backend) > 0 &&
         tracker_.backend(backend).traits().takes_turns;
}

Serials Supervisor::worth_trying() {
  Serials exhausted;
  for (const auto& [serial, failure] : tracker_.records().failures()) {
    if (fresh_attempts(serial, failure) <= tracker_.bundle().campaign().jobs.retries) continue;
    // A failure on a machine where nothing works says little about the replication.
    if (dispatcher_ && dispatcher_->is_to_blame(failure.backend) &&
        !tracker_.records().done().empty()) {
      attempts_before_[serial] = failure.attempts;
    } else if (submitter_.is_broken(failure.host) && !given_second_chance_.contains(serial)) {
      // Where we choose the host, the chance is not spent until that one is out of the way.
      if (submitter_.is_left_out(failure.host) || !chooses_hosts_on(failure.backend))
        given_second_chance_.insert(serial);
      attempts_before_[serial] = failure.attempts;
    } else {
      exhausted.insert(serial);
    }
  }
  return tracker_.missing().without(exhausted);
}

void Supervisor::note_ended_jobs(const Serials& serials) {
  const Layout& layout = tracker_.bundle().layout();
  const bool any_result = !tracker_.records().hosts().empty();
  const Jobs pending = tracker_.pending_jobs();
  watched_ = watched_.within(layout.jobs_of(serials));
  for (const Job job : watched_.without(pending).members()) {
    Watch& watch = watches_.at(job);
    const bool gained = layout.serials_of(job).within(serials).size() < watch.missing_at_submission;
    if (!gained && dispatcher_ && !dispatcher_->note_loss(job)) continue;
    watch.strikes = gained ? 0 : watch.strikes + 1;
    if (watch.strikes >= (any_result ? kMostStrikes : kMostStrikesWithNoResult))
      abandoned_.insert(job);
  }
  watched_ = watched_.within(pending);
}

bool Supervisor::is_time_to_submit() {
  const Jobs active = tracker_.active_jobs();
  if (traits_.runs_here) return active.empty();
  // Other jobs of the user's may fill the queue too, so it is also tried now and then.
  if (backlog_)
    return active.size() < backlog_->active_then ||
           now() - backlog_->last_try >=
               std::min(traits_.slowest_poll, Seconds(now() - backlog_->since) / 2);
  // Lost jobs are gathered while others still wait their turn, but not for long: those may be held.
  gathering_since_ = gathering_since_.value_or(now());
  return traits_.takes_turns || active.without(tracker_.running_jobs()).empty() ||
         now() - *gathering_since_ >= 10 * traits_.fastest_poll;
}

void Supervisor::note_deferral(const std::string& deferral) {
  if (deferral.empty()) return backlog_.reset();
  backlog_ = {backlog_ ? backlog_->since : now(), now(), tracker_.active_jobs().size(), deferral};
  tell_once(deferral + "\nThe rest will follow; keep this command running.");
}

void Supervisor::submit(const Serials& hopeful) {
  const Layout& layout = tracker_.bundle().layout();
  const Serials idle = hopeful.without(layout.serials_of(tracker_.pending_jobs()));
  Jobs jobs;
  if (dispatcher_) {
    jobs = idle.empty() ? dispatcher_->move_waiting(hopeful) : dispatcher_->hand_out(idle);
    for (const std::string& refusal : dispatcher_->refusals()) tell_once(refusal);
  } else {
    jobs = submit_to_the_one(idle);
  }
  for (const Job job : jobs.members())
    watches_[job].missing_at_submission = layout.serials_of(job).within(hopeful).size();
  watched_.insert(jobs);
}

Jobs Supervisor::submit_to_the_one(const Serials& serials) {
  if (serials.empty()) {
    backlog_.reset();
    gathering_since_.reset();
  }
  if (serials.empty() || !is_time_to_submit()) return {};
  gathering_since_.reset();
  const std::string& backend = tracker_.bundle().plan().backends.front();
  const auto [jobs, deferral] =
      submitter_.submit(backend, serials, tracker_.workload(backend).load);
  // Topping up a full queue must not keep the polls at their fastest for days.
  if (!jobs.empty() && !backlog_) last_submission_ = now();
  note_deferral(deferral);
  return jobs;
}

void Supervisor::duplicate_stragglers(const Serials& serials) {
  const Layout& layout = tracker_.bundle().layout();
  const Jobs jobs = layout.jobs_of(serials);
  if (tracker_.records().done().empty() ||
      jobs.size() >
          std::max<std::uint64_t>(4, layout.jobs_of(Serials({0, layout.total()})).size() / 10))
    return;
  const Seconds usual(tracker_.records().mean_seconds() * static_cast<double>(layout.job_size()));
  Jobs slow;
  for (const auto& [job, since] : running_since_) {
    if (now() - since > 2 * usual + Seconds(1)) slow.insert(job);
  }
  if (slow.within(jobs).without(duplicated_).empty()) return;
  // On a host or in a pool, the jobs that wait behind a straggler are stuck with it.
  if (traits_.runs_here || traits_.takes_turns)
    slow.insert(tracker_.active_jobs().without(tracker_.running_jobs()));
  const Serials again = serials.within(layout.serials_of(slow.without(duplicated_)));
  const std::string& backend = tracker_.bundle().plan().backends.front();
  const Jobs copies =
      dispatcher_ ? dispatcher_->hand_out(again)
                  : submitter_.submit(backend, again, tracker_.workload(backend).load).submitted;
  if (copies.empty()) return;
  tell_once(formatted("Started a second copy of {}: {}", counted(copies.size(), "slow job"),
                      copies.describe()));
  duplicated_.insert(copies);
  last_submission_ = now();
}

bool Supervisor::all_failing_alike() const {
  const RecordIndex& records = tracker_.records();
  if (!records.done().empty()) return false;
  std::set<std::string> causes;
  std::uint64_t count = 0;
  for (const auto& [serial, failure] : records.failures()) {
    if (fresh_attempts(serial, failure) <= tracker_.bundle().campaign().jobs.retries) continue;
    causes.insert(failure.cause);
    ++count;
  }
  return causes.size() == 1 && count >= early_failure_limit(tracker_.bundle().layout());
}

// One bad node fails fast while good ones are still at their first replication. So the verdict
// waits for every job that has been running, without a failure, since the suspicion arose.
bool Supervisor::failure_is_confirmed() {
  suspected_since_ = suspected_since_.value_or(now());
  if (dispatcher_ && dispatcher_->awaits_first_result()) return false;
  Jobs failing;
  for (const auto& [serial, failure] : tracker_.records().failures())
    failing.insert(tracker_.bundle().layout().job_of(serial));
  return std::ranges::none_of(running_since_, [&](const auto& running) {
    return running.second <= *suspected_since_ && !failing.contains(running.first);
  });
}

}  // namespace mrip
