#include "mrip/backend/setbacks.h"

#include <algorithm>
#include <utility>

#include "mrip/worker/job.h"

namespace mrip {
namespace {

// A grid that loses one job in five loses the same one eight times once in 400,000 jobs.
constexpr std::uint64_t kMostStrikes = 8;
// While nothing at all has come back, the fault is more likely in the set-up.
constexpr std::uint64_t kMostStrikesWithNoResult = 3;

template <class Key>
std::uint64_t count_for(const std::map<Key, std::uint64_t>& counts, const Key& key) {
  const auto entry = counts.find(key);
  return entry == counts.end() ? 0 : entry->second;
}

/// Nothing has worked on it, though something has elsewhere.
bool is_broken_host(const Situation& situation, const std::string& host) {
  const auto entry = situation.work_by_host.find(host);
  return entry != situation.work_by_host.end() && entry->second.done == 0 && situation.done > 0;
}

/// It has jobs, and has not yet shown whether the simulator fails there too.
bool is_yet_to_fail(const Situation& situation, const BackendState& backend) {
  return backend.is_in_plan && situation.work_of(backend.name).failed == 0 &&
         !backend.is_silent() && backend.work.size() > 0;
}

}  // namespace

Setbacks::Setbacks(const Situation& first) {
  for (const BackendState& backend : first.backends) {
    if (backend.is_in_plan) standings_[backend.name] = {};
  }
  for (const auto& [serial, failure] : first.failures)
    attempts_not_counted_[serial] = failure.attempts;
  for (const auto& [host, work] : first.work_by_host) earlier_failures_by_host_[host] = work.failed;
}

void Setbacks::observe(const Situation& situation, const Ages& running_since) {
  judge_replications(situation);
  const ListedSerials open = situation.missing.without(exhausted_);
  for (const auto& [backend, standing] : standings_) judge_ended_jobs(situation, backend, open);
  hopeful_ = open.without(abandoned_);
  judge_campaign(situation, running_since);
}

void Setbacks::note_submission(const std::string& backend, const Submission& submission) {
  Standing& standing = standings_.at(backend);
  standing.sent += submission.taken.size();
  standing.refuses_for_good = submission.refusal && submission.refusal->is_for_good();
}

void Setbacks::expect(const std::string& backend, const ListedSerials& serials) {
  Standing& standing = standings_.at(backend);
  standing.jobs.insert(serials.jobs());
  standing.asked.insert(serials.spans());
}

void Setbacks::forget(const Layout& layout, const Jobs& jobs) {
  for (auto& [backend, standing] : standings_) {
    const Jobs own = standing.jobs.within(jobs);
    standing.jobs = standing.jobs.without(own);
    standing.excused = standing.excused.without(own);
    standing.asked = standing.asked.without(layout.serials_of(own));
  }
}

void Setbacks::close_run() {
  exhausted_for_good_ = exhausted_;
  if (std::exchange(condemns_campaign_, false)) already_condemned_ = exhausted_;
  suspected_since_.reset();
}

void Setbacks::judge_replications(const Situation& situation) {
  Serials exhausted;
  for (const auto& [serial, failure] : situation.failures) {
    if (failure.attempts <= count_for(attempts_not_counted_, serial) + situation.settings.retries)
      continue;
    if (!exhausted_for_good_.contains(serial) && forgive(situation, serial, failure)) {
      attempts_not_counted_[serial] = failure.attempts;
    } else {
      exhausted.insert(serial);
    }
  }
  for (const Serial serial : exhausted.without(exhausted_).members()) {
    const std::string& backend = situation.failures.at(serial).backend;
    if (standings_.contains(backend) && situation.backend(backend).pools_jobs())
      standings_.at(backend).excused = standings_.at(backend).jobs;
  }
  exhausted_ = std::move(exhausted);
}

bool Setbacks::forgive(const Situation& situation, Serial serial,
                       const RecordIndex::Failure& failure) {
  const bool is_in_plan = standings_.contains(failure.backend);
  if (is_in_plan && situation.done > 0 && is_to_blame(situation, failure.backend)) {
    standings_.at(failure.backend).spoilt.insert(situation.layout.job_of(serial));
    return true;
  }
  if (!is_broken_host(situation, failure.host) || given_second_chance_.contains(serial))
    return false;
  // Where we choose the host, the chance is not spent until that one is out of the way.
  const bool is_our_choice =
      is_in_plan && situation.backend(failure.backend).free_slots.contains(failure.host);
  if (!is_our_choice || is_left_out(situation, failure.host)) given_second_chance_.insert(serial);
  return true;
}

void Setbacks::judge_ended_jobs(const Situation& situation, const std::string& backend,
                                const ListedSerials& open) {
  Standing& standing = standings_.at(backend);
  const Jobs ended = standing.jobs.without(situation.pending);
  if (ended.empty()) return;
  const Jobs fruitful =
      ListedSerials(situation.layout, standing.asked).within(ended).without(open).jobs();
  for (const Job job : fruitful.members()) strikes_.erase(job);
  const std::uint64_t most =
      situation.work_by_host.empty() ? kMostStrikesWithNoResult : kMostStrikes;
  for (const Job job : ended.without(fruitful).without(standing.excused).members()) {
    ++standing.losses;
    if (is_to_blame(situation, backend)) {
      standing.spoilt.insert(job);
    } else if (++strikes_[job] >= most) {
      abandoned_.insert(job);
    }
  }
  forget(situation.layout, ended);
}

void Setbacks::judge_campaign(const Situation& situation, const Ages& running_since) {
  const Serials failed = situation.done > 0 ? Serials() : exhausted_.without(already_condemned_);
  std::set<std::string_view> causes;
  for (const Serial serial : failed.members()) causes.insert(situation.failures.at(serial).cause);
  if (causes.size() != 1 || failed.size() < early_failure_limit(situation.layout)) {
    suspected_since_.reset();
    trials_ = {};
    condemns_campaign_ = false;
    return;
  }
  suspected_since_ = suspected_since_.value_or(situation.now);
  trials_ = choose_trials(situation.layout, failed);
  // One bad node fails fast while good ones are still at their first replication. So the verdict
  // waits for every job that has been running, without a failure, since the suspicion arose.
  Jobs promising = running_since.since(*suspected_since_);
  for (const auto& [serial, failure] : situation.failures)
    promising = promising.without(Jobs::only(situation.layout.job_of(serial)));
  condemns_campaign_ = trials_.empty() && promising.empty() &&
                       std::ranges::none_of(situation.backends,
                                            std::bind_front(is_yet_to_fail, std::cref(situation)));
}

ListedSerials Setbacks::choose_trials(const Layout& layout, const Serials& failed) const {
  const std::vector<Replications> failed_at = layout.by_point(failed);
  const std::vector<Replications> hopeful_at = layout.by_point(hopeful_.spans());
  Serials trials;
  for (const Point point : trial_points(layout).members()) {
    if (failed_at[point.value].empty() && !hopeful_at[point.value].empty())
      trials.insert(layout.serial(point, hopeful_at[point.value].front()));
  }
  return {layout, trials};
}

bool Setbacks::is_barren(const Situation& situation, const std::string& backend) const {
  const Standing& standing = standings_.at(backend);
  const RecordIndex::WorkDone work = situation.work_of(backend);
  return work.done == 0 && ((standing.losses >= 3 && 2 * standing.losses > standing.sent) ||
                            work.failed > situation.settings.retries);
}

bool Setbacks::is_to_blame(const Situation& situation, const std::string& backend) const {
  if (!is_barren(situation, backend)) return false;
  // One that returns failures may only have met a bad corner, and beats one that returns nothing.
  const bool returns_nothing = situation.work_of(backend).failed == 0;
  return std::ranges::any_of(standings_, [&](const auto& other) {
    return !other.second.refuses_for_good &&
           (!is_barren(situation, other.first) ||
            (returns_nothing && situation.work_of(other.first).failed > 0));
  });
}

// More than two replications' worth has failed on it.
bool Setbacks::is_left_out(const Situation& situation, const std::string& host) const {
  return is_broken_host(situation, host) &&
         situation.work_by_host.at(host).failed >
             count_for(earlier_failures_by_host_, host) + 2 * (situation.settings.retries + 1);
}

std::set<std::string> Setbacks::hosts_left_out(const Situation& situation,
                                               const std::string& backend) const {
  std::set<std::string> hosts;
  for (const auto& [host, slots] : situation.backend(backend).free_slots) {
    if (is_left_out(situation, host)) hosts.insert(host);
  }
  return hosts;
}

}  // namespace mrip
