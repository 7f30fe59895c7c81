#include "mrip/backend/batch_watch.h"

namespace mrip {
namespace {

/// A server that has just started, or is overloaded, may leave jobs out of its answers.
constexpr Seconds kLongestSilence(60);
constexpr Seconds kLongestFetch(1800);

}  // namespace

void Ages::update(const Jobs& members, Clock::time_point now) {
  Jobs fresh = members;
  for (auto& [since, cohort] : cohorts_) {
    cohort = cohort.within(members);
    fresh = fresh.without(cohort);
  }
  cohorts_.emplace_back(now, fresh);
  std::erase_if(cohorts_, [](const auto& cohort) { return cohort.second.empty(); });
}

Jobs Ages::at_least(Seconds age, Clock::time_point now) const {
  Jobs old;
  for (const auto& [since, cohort] : cohorts_) {
    if (now - since >= age) old.insert(cohort);
  }
  return old;
}

void BatchWatch::note_submission(const Batch& batch) {
  (batch.slots == 0 ? activity_.queued : activity_.running) = batch.jobs;
}

Jobs BatchWatch::active() const {
  Jobs jobs = activity_.queued;
  jobs.insert(activity_.running);
  return jobs;
}

Jobs BatchWatch::observe(const Batch& batch, Activity said, const Jobs& unfinished,
                         const Backend::Traits& traits, Clock::time_point now) {
  activity_ = std::move(said);
  if (!activity_.trouble.empty()) {
    observe_outage(batch, traits.patience, now);
    return {};
  }
  troubled_since_.reset();
  const Jobs open = batch.jobs.without(batch.fetched);

  unlisted_.update(batch.cancelled ? Jobs() : activity_.unlisted.within(open), now);
  const Jobs doubtful = unlisted_.at_least({}, now)
                            .without(unlisted_.at_least(kLongestSilence, now))
                            .within(unfinished);
  const Jobs ended = open.without(active()).without(doubtful);
  // A command that does not stay shows them as lost, but keeps them open for one that does.
  if (is_attended_) activity_.queued.insert(doubtful);

  ended_.update(ended, now);
  const Jobs awaited = ended.without(ended_.at_least(traits.record_delay, now)).within(unfinished);
  settling_ = is_attended_ ? awaited : Jobs();
  return to_fetch_ = ended.without(awaited);
}

void BatchWatch::observe_outage(const Batch& batch, Seconds patience, Clock::time_point now) {
  unlisted_ = ended_ = {};
  settling_ = to_fetch_ = {};
  troubled_since_ = troubled_since_.value_or(now);
  // Its jobs probably go on. Only a host's are given up, since a second copy costs no allocation.
  const bool moves_on = !batch.host.empty() && (!is_attended_ || now - *troubled_since_ > patience);
  activity_.queued = {};
  activity_.running = batch.cancelled || moves_on ? Jobs() : batch.jobs.without(batch.fetched);
}

void BatchWatch::note_fetch(const Batch& batch, Clock::time_point now) {
  const Jobs waiting = batch.host.empty() ? to_fetch_.without(batch.fetched) : Jobs();
  unfetched_.update(waiting, now);
  if (!batch.cancelled) settling_.insert(waiting.without(unfetched_.at_least(kLongestFetch, now)));
  if (batch.is_open()) return;
  activity_ = {};
  settling_ = {};
}

}  // namespace mrip
