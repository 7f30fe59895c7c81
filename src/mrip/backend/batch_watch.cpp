#include "mrip/backend/batch_watch.h"

namespace mrip {
namespace {

/// A server that has just started, or is overloaded, may leave jobs out of its answers.
constexpr Seconds kLongestSilence(60);
constexpr Seconds kLongestFetch(1800);

}  // namespace

void Ages::update(const RangeSet& members, Clock::time_point now) {
  RangeSet fresh = members;
  for (auto& [since, cohort] : cohorts_) {
    cohort = cohort.within(members);
    fresh = fresh.without(cohort);
  }
  cohorts_.emplace_back(now, fresh);
  std::erase_if(cohorts_, [](const auto& cohort) { return cohort.second.empty(); });
}

RangeSet Ages::at_least(Seconds age, Clock::time_point now) const {
  RangeSet old;
  for (const auto& [since, cohort] : cohorts_) {
    if (now - since >= age) old.insert(cohort);
  }
  return old;
}

void BatchWatch::note_submission(const Batch& batch) {
  (batch.slots == 0 ? activity_.queued : activity_.running) = batch.jobs;
}

RangeSet BatchWatch::active() const {
  RangeSet jobs = activity_.queued;
  jobs.insert(activity_.running);
  return jobs;
}

RangeSet BatchWatch::observe(const Batch& batch, Activity said, const RangeSet& unfinished,
                             const Backend::Traits& traits, Clock::time_point now) {
  activity_ = std::move(said);
  if (!activity_.trouble.empty()) {
    observe_outage(batch, traits.patience, now);
    return {};
  }
  troubled_since_.reset();
  const RangeSet open = batch.jobs.without(batch.fetched);

  unlisted_.update(batch.cancelled ? RangeSet() : activity_.unlisted.within(open), now);
  const RangeSet doubtful = unlisted_.at_least({}, now)
                                .without(unlisted_.at_least(kLongestSilence, now))
                                .within(unfinished);
  const RangeSet ended = open.without(active()).without(doubtful);
  // A command that does not stay shows them as lost, but keeps them open for one that does.
  if (is_attended_) activity_.queued.insert(doubtful);

  ended_.update(ended, now);
  const RangeSet awaited =
      ended.without(ended_.at_least(traits.record_delay, now)).within(unfinished);
  settling_ = is_attended_ ? awaited : RangeSet();
  return to_fetch_ = ended.without(awaited);
}

void BatchWatch::observe_outage(const Batch& batch, Seconds patience, Clock::time_point now) {
  unlisted_ = ended_ = {};
  settling_ = to_fetch_ = {};
  troubled_since_ = troubled_since_.value_or(now);
  // Its jobs probably go on. Only a host's are given up, since a second copy costs no allocation.
  const bool moves_on = !batch.host.empty() && (!is_attended_ || now - *troubled_since_ > patience);
  activity_.queued = {};
  activity_.running = batch.cancelled || moves_on ? RangeSet() : batch.jobs.without(batch.fetched);
}

void BatchWatch::note_fetch(const Batch& batch, Clock::time_point now) {
  const RangeSet waiting = batch.host.empty() ? to_fetch_.without(batch.fetched) : RangeSet();
  unfetched_.update(waiting, now);
  if (!batch.cancelled) settling_.insert(waiting.without(unfetched_.at_least(kLongestFetch, now)));
  if (batch.is_open()) return;
  activity_ = {};
  settling_ = {};
}

}  // namespace mrip
