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
      refusals_before_(tracker.survey().refusals().size()) {
  // Running again is the user's way to ask for new attempts.
  for (const auto& [serial, failure] : tracker.survey().failures())
    attempts_before_[serial] = failure.attempts;
}

Supervisor::Ending Supervisor::run() {
  for (look();; look()) {
    if (enough_ || tracker_.missing().empty()) return Ending::kComplete;
    if (stop_requested()) return Ending::kInterrupted;
    if (tracker_.survey().refusals().size() > refusals_before_) return Ending::kRefused;
    if (all_failing_alike()) {
      if (failure_is_confirmed()) return Ending::kFailingAlike;
    } else {
      suspected_since_.reset();
      const Layout& layout = tracker_.bundle().layout();
      const RangeSet serials = worth_trying();
      const RangeSet late = note_ended_jobs(serials);
      const RangeSet hopeful = serials.without(layout.serials_of(abandoned_));
      if (hopeful.empty()) return Ending::kIncomplete;
      submit(hopeful.without(layout.serials_of(tracker_.active_jobs()))
                 .without(layout.serials_of(late)));
      if (tracker_.bundle().campaign().jobs.duplicate_stragglers) duplicate_stragglers(hopeful);
    }
    wait();
  }
}

void Supervisor::wind_down() {
  const auto end = Clock::now() + Seconds(tracker_.missing().empty() ? 1.5 : 0);
  while (!tracker_.active_jobs().empty() && Clock::now() < end && !stop_requested()) {
    wait_for_events({}, traits_.fastest_poll);
    tracker_.look();
  }
  try {
    if (!tracker_.cancel().empty()) tracker_.look();
  } catch (const Error& error) {
    note(formatted("Note: {}", error.what()));
  }
}

void Supervisor::look() {
  const auto start = Clock::now();
  tracker_.look();
  const auto now = Clock::now();
  look_cost_ = now - start;
  std::map<std::uint64_t, Clock::time_point> running;
  for (const std::uint64_t job : tracker_.running_jobs().members()) {
    running[job] = running_since_.contains(job) ? running_since_.at(job) : now;
  }
  running_since_ = std::move(running);
  for (const std::string& remark : tracker_.remarks()) {
    if (!stop_requested() && remarks_made_.insert(remark).second) note(remark);
  }
  enough_ = on_look_();
}

void Supervisor::wait() {
  // Polls slow down as the wait grows, and so never add more than a tenth to it.
  Seconds interval = std::clamp(Seconds(Clock::now() - last_submission_) / 10, traits_.fastest_poll,
                                traits_.slowest_poll);
  if (!traits_.runs_here) {
    wait_for_events({}, Seconds(0));  // the end of our own poll is no news
    return pause_for(interval);
  }
  // Here the end of the workers is, and reading records should not take their time.
  wait_for_events({}, std::max(interval, 20 * look_cost_));
}

std::uint64_t Supervisor::fresh_attempts(std::uint64_t serial,
                                         const Survey::Failure& failure) const {
  return failure.attempts - (attempts_before_.contains(serial) ? attempts_before_.at(serial) : 0);
}

bool Supervisor::is_broken_host(const std::string& host) const {
  const auto& hosts = tracker_.survey().hosts();
  return hosts.contains(host) && hosts.at(host).done == 0 && !tracker_.survey().done().empty();
}

RangeSet Supervisor::worth_trying() {
  RangeSet exhausted;
  for (const auto& [serial, failure] : tracker_.survey().failures()) {
    if (fresh_attempts(serial, failure) <= tracker_.bundle().campaign().jobs.retries) continue;
    // A failure on a machine where nothing works says little about the replication.
    if (is_broken_host(failure.host) && !forgiven_.contains(serial)) {
      forgiven_.insert(serial);
      attempts_before_[serial] = failure.attempts;
    } else {
      exhausted.insert(serial);
    }
  }
  return tracker_.missing().without(exhausted);
}

RangeSet Supervisor::note_ended_jobs(const RangeSet& serials) {
  const Layout& layout = tracker_.bundle().layout();
  const auto now = Clock::now();
  const bool any_result = !tracker_.survey().hosts().empty();
  watched_ = watched_.within(layout.jobs_of(serials));
  RangeSet late;
  for (const std::uint64_t job : watched_.without(tracker_.active_jobs()).members()) {
    Watch& watch = watches_.at(job);
    watch.ended = watch.ended.value_or(now);
    if (now - *watch.ended < traits_.record_delay) {
      late.insert(job);
      continue;
    }
    const bool gained =
        RangeSet(layout.serials_of(job)).within(serials).size() < watch.missing_at_submission;
    watch.strikes = gained ? 0 : watch.strikes + 1;
    if (watch.strikes >= (any_result ? kMostStrikes : kMostStrikesWithNoResult))
      abandoned_.insert(job);
  }
  watched_ = watched_.within(tracker_.active_jobs());
  watched_.insert(late);
  return late;
}

void Supervisor::submit(const RangeSet& serials) {
  if (serials.empty()) return;
  // Lost jobs are gathered while others still wait their turn, instead of going one by one.
  if (!traits_.takes_turns && !tracker_.active_jobs().without(tracker_.running_jobs()).empty())
    return;
  if (traits_.runs_here && !tracker_.active_jobs().empty()) return;
  HostLoad load = tracker_.load();
  for (const auto& [host, work] : tracker_.survey().hosts()) {
    const bool failed_often = work.failed > 2 * (tracker_.bundle().campaign().jobs.retries + 1);
    if (traits_.takes_turns && failed_often && is_broken_host(host) &&
        !tracker_.active_jobs().empty())
      load[host] = UINT64_MAX;
  }
  const RangeSet jobs = tracker_.submit(serials, load);
  for (const std::uint64_t job : jobs.members()) {
    Watch& watch = watches_[job];
    watch.missing_at_submission =
        RangeSet(tracker_.bundle().layout().serials_of(job)).within(serials).size();
    watch.ended.reset();
  }
  watched_.insert(jobs);
  if (!jobs.empty()) last_submission_ = Clock::now();
}

void Supervisor::duplicate_stragglers(const RangeSet& serials) {
  const Layout& layout = tracker_.bundle().layout();
  const RangeSet jobs = layout.jobs_of(serials);
  if (tracker_.survey().done().empty() ||
      jobs.size() > std::max<std::uint64_t>(4, layout.jobs() / 10))
    return;
  const Seconds usual(tracker_.survey().mean_seconds() * static_cast<double>(layout.job_size));
  RangeSet slow;
  for (const auto& [job, since] : running_since_) {
    if (Clock::now() - since > 2 * usual + Seconds(1)) slow.insert(job);
  }
  if (slow.within(jobs).without(duplicated_).empty()) return;
  // On a host or in a pool, the jobs that wait behind a straggler are stuck with it.
  if (traits_.runs_here || traits_.takes_turns)
    slow.insert(tracker_.active_jobs().without(tracker_.running_jobs()));
  const RangeSet copies = tracker_.submit(
      serials.within(layout.serials_of(slow.without(duplicated_))), tracker_.load());
  if (copies.empty()) return;
  note(formatted("Started a second copy of {}: {}", counted(copies.size(), "slow job"),
                 copies.describe()));
  duplicated_.insert(copies);
  last_submission_ = Clock::now();
}

bool Supervisor::all_failing_alike() const {
  const Survey& survey = tracker_.survey();
  if (!survey.done().empty()) return false;
  std::set<std::string> causes;
  std::uint64_t count = 0;
  for (const auto& [serial, failure] : survey.failures()) {
    if (fresh_attempts(serial, failure) <= tracker_.bundle().campaign().jobs.retries) continue;
    causes.insert(failure.cause);
    ++count;
  }
  return causes.size() == 1 && count >= early_failure_limit(tracker_.bundle().layout());
}

// One bad node fails fast while good ones are still at their first replication. So the verdict
// waits for every job that has been running, without a failure, since the suspicion arose.
bool Supervisor::failure_is_confirmed() {
  const auto now = Clock::now();
  suspected_since_ = suspected_since_.value_or(now);
  RangeSet failing;
  for (const auto& [serial, failure] : tracker_.survey().failures())
    failing.insert(tracker_.bundle().layout().job_of(serial));
  return std::ranges::none_of(running_since_, [&](const auto& running) {
    return running.second <= *suspected_since_ && !failing.contains(running.first);
  });
}

}  // namespace mrip
