#include "mrip/backend/policy.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mrip {

Policy::Policy(const Situation& first)
    : setbacks_(first),
      start_(first.now),
      job_count_(first.layout.jobs_of_listed(first.layout.all_serials()).size()),
      known_worker_refusals_(first.worker_refusals) {
  const auto count = std::ranges::count(first.backends, true, &BackendState::is_in_plan);
  for (const BackendState& backend : first.backends) {
    if (backend.is_in_plan)
      lanes_.emplace_back(backend.name, static_cast<std::uint64_t>(count - 1), first.now);
  }
}

Policy::Move Policy::next(const Situation& situation) {
  if (stage_ == Stage::kBeginning || stage_ == Stage::kWaiting) return look(situation);
  if (std::exchange(stage_, Stage::kActing) == Stage::kLooking) {
    take_in_look(situation);
    if (const auto found = ending(situation)) {
      if (found == Ending::kRefused) known_worker_refusals_ = situation.worker_refusals;
      restart();
      return *found;
    }
  }
  return act(situation);
}

void Policy::restart() {
  setbacks_.close_run();
  stage_ = Stage::kBeginning;
}

void Policy::note_cancellation(const Layout& layout) {
  setbacks_.forget(layout, Jobs({0, layout.job_count()}));
}

Policy::Move Policy::look(const Situation& situation) {
  const auto now = situation.now;
  const bool is_first = std::exchange(stage_, Stage::kLooking) == Stage::kBeginning;
  if (is_first) last_sign_of_life_ = now;
  // This finds records that came by other ways, and batches of back ends that are no longer named.
  // It is rationed only so that each of several back ends can have its own pace.
  const bool is_at_all = is_first || now >= next_look_at_all_ || lanes_.size() == 1;
  round_ = {.began = now};
  for (const Lane& lane : lanes_) {
    if (is_at_all || now >= lane.next_look()) round_.looked_at.insert(lane.name());
  }
  if (!is_at_all) return LookAt{Strings(round_.looked_at.begin(), round_.looked_at.end())};
  next_look_at_all_ = now + std::chrono::duration_cast<Clock::duration>(
                                std::clamp(Seconds(now - start_) / 10, Seconds(30), Seconds(600)));
  return LookAtAll{};
}

void Policy::take_in_look(const Situation& situation) {
  round_.look_cost = situation.now - round_.began;
  running_.update(situation.running, situation.now);
  setbacks_.observe(situation, running_);
  for (const std::string& text : situation.remarks) remark(text);
  for (Lane& lane : lanes_) {
    if (round_.looked_at.contains(lane.name())) lane.observe(situation);
    if (situation.done > 0 && setbacks_.is_to_blame(situation, lane.name()))
      remark(
          formatted("Nothing has worked on {} so far, so the others get its jobs.", lane.name()));
  }
  std::ranges::stable_sort(lanes_, {},
                           [&](const Lane& lane) { return situation.job_seconds(lane.name()); });
}

std::optional<Policy::Ending> Policy::ending(const Situation& situation) const {
  if (situation.is_enough || situation.missing.empty()) return Ending::kComplete;
  if (situation.is_interrupted) return Ending::kInterrupted;
  if (situation.worker_refusals > known_worker_refusals_) return Ending::kRefused;
  if (setbacks_.condemns_campaign()) return Ending::kFailingAlike;
  if (setbacks_.hopeful().empty() && !setbacks_.suspects_campaign()) return Ending::kIncomplete;
  return std::nullopt;
}

Policy::Move Policy::act(const Situation& situation) {
  if (situation.is_interrupted) return wait(situation);
  if (round_.promised) return *std::exchange(round_.promised, std::nullopt);
  std::optional<Move> move = clear_way_for_trials(situation);
  if (move) {
    setbacks_.forget(situation.layout, std::get<Withdraw>(*move).jobs);
    return *move;
  }
  const ListedSerials idle = to_run().without(situation.pending);
  if (idle.empty()) {
    for (Lane& lane : lanes_) lane.note_no_backlog();
    move = move_stuck_jobs(situation);
  } else {
    move = hand_out(situation, idle);
    if (!move) move = fall_back_on_broken_hosts(situation, idle);
  }
  if (move) return *move;
  if (const auto reason = reason_to_give_up(situation)) {
    restart();
    return *reason;
  }
  move = copy_stragglers(situation);
  return move ? *move : wait(situation);
}

Policy::Wait Policy::wait(const Situation& situation) {
  stage_ = Stage::kWaiting;
  for (Lane& lane : lanes_) {
    if (round_.looked_at.contains(lane.name())) lane.plan_next_look(situation);
  }
  const Lane& first = *std::ranges::min_element(lanes_, {}, &Lane::next_look);
  const Seconds duration = std::max<Seconds>(Seconds(1e-3), first.next_look() - situation.now);
  const Backend::Traits& traits = situation.backend(first.name()).traits;
  if (!traits.runs_here || traits.takes_turns) return {duration};
  // The workers have all that there is to do, and reading records should not take their time.
  return {std::max(duration, 20 * round_.look_cost), true};
}

const ListedSerials& Policy::to_run() const {
  return setbacks_.suspects_campaign() ? setbacks_.trials() : setbacks_.hopeful();
}

// A queue runs in order, so a trial at its end would wait for the whole campaign to fail.
std::optional<Policy::Move> Policy::clear_way_for_trials(const Situation& situation) const {
  const Jobs trials = setbacks_.trials().jobs();
  if (trials.without(situation.running).empty()) return std::nullopt;
  for (const Lane& lane : lanes_) {
    const BackendState& backend = situation.backend(lane.name());
    const Jobs others = backend.work.queued.without(trials);
    if (backend.traits.withdraws && !others.empty()) return Withdraw{lane.name(), others};
  }
  return std::nullopt;
}

std::optional<Policy::Move> Policy::hand_out(const Situation& situation,
                                             const ListedSerials& idle) {
  for (Lane& lane : lanes_) {
    if (!is_usable(situation, lane) || !round_.served.insert(lane.name()).second ||
        !lane.is_time_to_submit(situation))
      continue;
    if (const auto submit = offer(situation, lane, idle)) return *submit;
  }
  return std::nullopt;
}

std::optional<Policy::Move> Policy::fall_back_on_broken_hosts(const Situation& situation,
                                                              const ListedSerials& idle) {
  if (!situation.active.empty() || std::exchange(round_.has_tried_all_hosts, true) ||
      std::ranges::count(lanes_, false, &Lane::refuses_for_good) != 1)
    return std::nullopt;
  const Lane& last = *std::ranges::find(lanes_, false, &Lane::refuses_for_good);
  if (!is_usable(situation, last) || setbacks_.hosts_left_out(situation, last.name()).empty())
    return std::nullopt;
  return Submit{last.name(), idle, situation.backend(last.name()).work.load};
}

std::optional<Policy::Move> Policy::move_stuck_jobs(const Situation& situation) {
  for (const Lane& to : lanes_) {
    if (!is_usable(situation, to) || round_.served.contains(to.name())) continue;
    const bool has_queue = !situation.backend(to.name()).traits.takes_turns;
    // From the slowest, and from the end of its queue.
    for (auto from = lanes_.rbegin(); from != lanes_.rend(); ++from) {
      if (&*from == &to) continue;
      Jobs jobs = to_run().within(from->stuck_jobs(situation)).jobs();
      if (has_queue) jobs = jobs.without(requeued_);
      if (jobs.empty() || is_too_slow(situation, to, 0)) continue;
      jobs =
          jobs.slice({jobs.size() - std::min(jobs.size(), idle_slots(situation, to)), jobs.size()});
      if (jobs.empty()) continue;
      if (has_queue) requeued_.insert(jobs);
      setbacks_.forget(situation.layout, jobs);
      round_.served.insert(to.name());
      round_.promised = submit_to(situation, to, to_run().within(jobs));
      return Withdraw{from->name(), jobs};
    }
  }
  return std::nullopt;
}

std::optional<Policy::Move> Policy::copy_stragglers(const Situation& situation) {
  if (!situation.settings.duplicate_stragglers || situation.done == 0) return std::nullopt;
  const Jobs jobs = setbacks_.hopeful().jobs();
  if (jobs.size() > std::max<std::uint64_t>(4, job_count_ / 10)) return std::nullopt;
  const Seconds usual(situation.mean_seconds * static_cast<double>(situation.layout.job_size()));
  Jobs slow = running_.at_least(2 * usual + Seconds(1), situation.now);
  if (slow.within(jobs).without(copied_).empty()) return std::nullopt;
  // On a host or in a pool, the jobs that wait behind a straggler are stuck with it.
  for (const BackendState& backend : situation.backends) {
    if (backend.pools_jobs() && !backend.work.running.within(slow).empty())
      slow.insert(backend.work.behind);
  }
  const ListedSerials again = setbacks_.hopeful().within(slow.without(copied_));
  for (Lane& lane : lanes_) {
    if (!is_usable(situation, lane) || !round_.offered_copies.insert(lane.name()).second) continue;
    if (auto submit = offer(situation, lane, again)) {
      submit->is_copy = true;
      return *submit;
    }
  }
  return std::nullopt;
}

std::optional<Refusal> Policy::reason_to_give_up(const Situation& situation) {
  Strings reasons;
  Seconds patience{};
  for (const Lane& lane : lanes_) {
    if (!lane.refusal()) continue;
    // With no other to wait for, its own words say best what to do.
    if (lanes_.size() == 1 && lane.refuses_for_good()) return lane.refusal();
    reasons.push_back(describe_refusal(lane));
    if (const BackendState& backend = situation.backend(lane.name()); !backend.pools_jobs())
      patience = std::max(patience, backend.traits.patience);
  }
  if (std::ranges::all_of(lanes_, &Lane::refuses_for_good) && situation.pending.empty())
    return Refusal{Refusal::Kind::kForGood,
                   "no back end takes jobs; see what each has said above.\n" + join(reasons, "\n")};

  bool is_working = false;
  for (const BackendState& backend : situation.backends) {
    if (backend.is_silent()) {
      patience = std::max(patience, backend.traits.patience);
      reasons = situation.remarks;
    }
    is_working = is_working || (!backend.is_silent() && backend.work.size() > 0);
  }
  if (std::exchange(done_then_, situation.done) != situation.done || is_working ||
      patience == Seconds(0))
    last_sign_of_life_ = situation.now;
  if (situation.now - last_sign_of_life_ <= patience) return std::nullopt;
  return Refusal{
      Refusal::Kind::kForGood,
      formatted("nothing has moved for {:.0f} hours. {}\nJobs that were submitted may go "
                "on; repeat the command to wait again.",
                patience.count() / 3600, join(reasons, "\n"))};
}

std::optional<Policy::Submit> Policy::offer(const Situation& situation, Lane& lane,
                                            const ListedSerials& serials) {
  Jobs jobs = serials.jobs();
  if (is_too_slow(situation, lane, jobs.size())) return std::nullopt;
  jobs = jobs.slice({0, lane.room(situation, jobs.size())});
  // One job at a time shows whether it has been mended.
  if (setbacks_.is_to_blame(situation, lane.name()))
    jobs = jobs.without(setbacks_.spoilt_by(lane.name())).slice({0, 1});
  if (jobs.empty()) return std::nullopt;
  return submit_to(situation, lane, serials.within(jobs));
}

Policy::Submit Policy::submit_to(const Situation& situation, const Lane& lane,
                                 const ListedSerials& serials) const {
  HostLoad load = situation.backend(lane.name()).work.load;
  for (const std::string& host : setbacks_.hosts_left_out(situation, lane.name()))
    load[host] = kHostIsFull;
  return {lane.name(), serials, load};
}

void Policy::note_submission(const Situation& situation, const Submit& submit,
                             const Submission& submission) {
  setbacks_.note_submission(submit.backend, submission);
  Lane& lane = *std::ranges::find(lanes_, submit.backend, &Lane::name);
  lane.note_submission(situation, submission, setbacks_.is_barren(situation, lane.name()),
                       setbacks_.is_to_blame(situation, lane.name()));
  if (!submit.is_copy) {
    setbacks_.expect(submit.backend, submit.serials.within(submission.taken));
    if (lane.refusal() && lanes_.size() > 1) {
      remark(describe_refusal(lane));
    } else if (lane.refusal() && !lane.refuses_for_good()) {
      remark(describe_refusal(lane) + "\nThe rest will follow; keep this command running.");
    }
  } else if (!submission.taken.empty()) {
    copied_.insert(submission.taken);
    remark(formatted("Started a second copy of {}: {}",
                     counted(submission.taken.size(), "slow job"), submission.taken.describe()));
  }
}

bool Policy::is_usable(const Situation& situation, const Lane& lane) const {
  // One that does not answer a poll may still take jobs, which is worth a try if no other answers.
  return round_.looked_at.contains(lane.name()) &&
         (!lane.is_out_of_reach() || std::ranges::all_of(lanes_, &Lane::is_out_of_reach)) &&
         !lane.is_resting(situation, setbacks_.is_to_blame(situation, lane.name()));
}

bool Policy::is_too_slow(const Situation& situation, const Lane& lane,
                         std::uint64_t unsubmitted) const {
  auto waiting = static_cast<double>(unsubmitted);
  double rate = 0;
  double quickest = HUGE_VAL;
  for (const Lane& other : lanes_) {
    const Workload& work = situation.backend(other.name()).work;
    const double seconds = situation.job_seconds(other.name());
    waiting += static_cast<double>(work.queued.size());
    if (&other == &lane || other.is_out_of_reach() || work.running.empty() || seconds == 0)
      continue;
    rate += static_cast<double>(other.most_running()) / seconds;
    quickest = std::min(quickest, seconds);
  }
  return rate > 0 && situation.job_seconds(lane.name()) > waiting / rate + 2 * quickest;
}

std::uint64_t Policy::idle_slots(const Situation& situation, const Lane& lane) const {
  if (lane.refuses_for_good() || setbacks_.is_barren(situation, lane.name())) return 0;
  const BackendState& backend = situation.backend(lane.name());
  if (!backend.traits.takes_turns) return lane.idle_slots(situation);
  const std::set<std::string> left_out = setbacks_.hosts_left_out(situation, lane.name());
  std::uint64_t slots = 0;
  for (const auto& [host, free] : backend.free_slots) slots += left_out.contains(host) ? 0 : free;
  return slots;
}

std::string Policy::describe_refusal(const Lane& lane) const {
  const std::string& words = lane.refusal().value().words;
  return lanes_.size() == 1
             ? words
             : formatted("{} takes no jobs, so the others get them: {}", lane.name(), words);
}

void Policy::remark(const std::string& text) {
  if (remarks_made_.insert(text).second) new_remarks_.push_back(text);
}

}  // namespace mrip
