#include "mrip/backend/dispatcher.h"

#include <algorithm>
#include <cmath>

#include "mrip/worker/watcher.h"

namespace mrip {
namespace {

constexpr std::uint64_t kMostInFirstArray = 64;
/// Even a free scheduler takes a moment to start a job.
constexpr Seconds kUsualWait(3);
/// A server that restarts is back by then.
constexpr Seconds kUsualOutage(20);

Clock::time_point after(Clock::time_point time, Seconds duration) {
  return time + std::chrono::duration_cast<Clock::duration>(duration);
}

}  // namespace

Dispatcher::Dispatcher(Tracker& tracker, Submitter& submitter)
    : tracker_(tracker), submitter_(submitter) {
  for (const std::string& name : tracker.bundle().plan().backends)
    lanes_.push_back({name, tracker.backend(name).traits()});
}

RecordIndex::WorkDone Dispatcher::work_of(const Lane& lane) const {
  const auto& all = tracker_.records().backends();
  return all.contains(lane.name) ? all.at(lane.name) : RecordIndex::WorkDone();
}

double Dispatcher::job_seconds(const Lane& lane) const {
  const RecordIndex::WorkDone work = work_of(lane);
  return work.done == 0
             ? 0
             : work.mean_seconds() * static_cast<double>(tracker_.bundle().layout().job_size());
}

void Dispatcher::look() {
  // This finds records that came by other ways, and batches of back ends that are no longer named.
  const bool is_whole = now() >= next_whole_look_;
  if (is_whole) {
    tracker_.look();
    next_whole_look_ =
        after(now(), std::clamp(Seconds(now() - start_) / 10, Seconds(30), Seconds(600)));
  }
  for (Lane& lane : lanes_) {
    const auto began = now();
    lane.is_fresh = is_whole || began >= lane.next_look;
    if (!lane.is_fresh) continue;
    if (!is_whole) tracker_.look_at(lane.name);
    lane.work = tracker_.workload(lane.name);
    lane.waiting.update(lane.work.queued, now());
    // One SSH host out of reach says nothing of the others, and its jobs move by themselves.
    if (lane.work.is_out_of_reach && !lane.traits.takes_turns) {
      lane.out_of_reach_since = lane.out_of_reach_since.value_or(began);
    } else {
      lane.out_of_reach_since.reset();
      lane.most_running = std::max(lane.most_running, lane.work.running.size());
    }
    // A slot then waits for at most a twentieth of a job, and a dead server's timeouts stall nobody
    // for long.
    const Seconds span =
        job_seconds(lane) > 0 ? Seconds(job_seconds(lane)) : Seconds(began - start_);
    lane.next_look = after(
        now(), std::max(std::clamp(span / 20, lane.traits.fastest_poll, lane.traits.slowest_poll),
                        (lane.out_of_reach_since ? 5 : 1) * Seconds(now() - began)));
  }
  std::ranges::stable_sort(lanes_, {}, [this](const Lane& lane) { return job_seconds(lane); });
}

Seconds Dispatcher::time_to_next_look() const {
  return std::max(
      Seconds(1e-3),
      Seconds(std::ranges::min_element(lanes_, {}, &Lane::next_look)->next_look - now()));
}

bool Dispatcher::is_barren(const Lane& lane) const {
  const RecordIndex::WorkDone work = work_of(lane);
  return work.done == 0 && ((lane.losses >= 3 && 2 * lane.losses > lane.sent) ||
                            work.failed > tracker_.bundle().campaign().jobs.retries);
}

bool Dispatcher::is_to_blame(const std::string& backend) const {
  const auto lane = std::ranges::find(lanes_, backend, &Lane::name);
  return lane != lanes_.end() && is_barren(*lane) &&
         std::ranges::any_of(lanes_, [this](const Lane& other) {
           return !is_barren(other) && !other.refuses_for_good;
         });
}

bool Dispatcher::is_usable(const Lane& lane) const {
  return lane.is_fresh && !lane.out_of_reach_since && now() >= lane.rested && !stop_requested();
}

bool Dispatcher::is_too_slow(const Lane& lane, std::uint64_t unsubmitted) const {
  auto waiting = static_cast<double>(unsubmitted);
  double rate = 0;
  double quickest = HUGE_VAL;
  for (const Lane& other : lanes_) {
    waiting += static_cast<double>(other.work.queued.size());
    if (&other == &lane || other.out_of_reach_since || other.work.running.empty() ||
        job_seconds(other) == 0)
      continue;
    rate += static_cast<double>(other.most_running) / job_seconds(other);
    quickest = std::min(quickest, job_seconds(other));
  }
  return rate > 0 && job_seconds(lane) > waiting / rate + 2 * quickest;
}

std::uint64_t Dispatcher::room_in_queue(Lane& lane, std::uint64_t unsubmitted) const {
  const std::uint64_t fair = std::max<std::uint64_t>(1, unsubmitted / lanes_.size());
  const std::uint64_t queued = lane.work.queued.size();
  // A queue that has run dry was too short.
  if (queued == 0)
    lane.depth = lane.depth == 0 ? std::min((fair + 1) / 2, kMostInFirstArray)
                                 : std::max(lane.depth, std::min(2 * lane.depth, fair));
  const std::uint64_t depth = std::min(lane.depth, fair);
  std::uint64_t room = queued > depth / 2 ? 0 : depth - queued;
  if (const std::uint64_t cap = lane.traits.max_queued; cap != 0)
    room = std::min(room, cap - std::min(cap, queued + lane.work.running.size()));
  return room;
}

std::uint64_t Dispatcher::idle_slots(const Lane& lane) const {
  if (lane.refuses_for_good || is_barren(lane)) return 0;
  if (lane.traits.takes_turns)
    return tracker_.backend(lane.name).free_slots(submitter_.with_left_out(lane.work.load));
  // Jobs that are shorter than the time between two looks are never seen to run.
  const std::uint64_t slots =
      std::max<std::uint64_t>(lane.most_running, work_of(lane).done > 0 ? 1 : 0);
  return lane.work.queued.empty() ? slots - std::min(slots, lane.work.running.size()) : 0;
}

void Dispatcher::let_rest(Lane& lane) const {
  lane.rest = std::clamp(2 * lane.rest, Seconds(2),
                         Seconds(lane.refuses_for_good || is_barren(lane) ? 1800 : 60));
  lane.rested = after(now(), lane.rest);
}

Jobs Dispatcher::send(Lane& lane, const Serials& serials) {
  const Jobs before = tracker_.active_jobs();
  Submitter::Outcome outcome;
  try {
    outcome = submitter_.submit(lane.name, serials, lane.work.load);
    lane.refuses_for_good = false;
  } catch (const ChangedFile&) {
    throw;
  } catch (const Error& refusal) {
    outcome = {tracker_.active_jobs().without(before), refusal.what()};
    lane.refuses_for_good = true;
  }
  lane.refusal = outcome.deferral;
  lane.sent += outcome.submitted.size();
  if (!outcome.deferral.empty() || (is_to_blame(lane.name) && !outcome.submitted.empty())) {
    tracker_.discard_emitted();
    let_rest(lane);
  } else if (work_of(lane).done > 0) {
    lane.rest = {};
  }
  for (const Job job : outcome.submitted.members()) sent_to_[job] = lane.name;
  lane.work = tracker_.workload(lane.name);
  return outcome.submitted;
}

Jobs Dispatcher::hand_out(const Serials& serials) {
  const Layout& layout = tracker_.bundle().layout();
  Jobs sent;
  for (Lane& lane : lanes_) {
    const Jobs left = layout.jobs_of(serials).without(sent);
    if (left.empty() || !is_usable(lane) || is_too_slow(lane, left.size())) continue;
    std::uint64_t room = lane.traits.takes_turns ? left.size() : room_in_queue(lane, left.size());
    if (is_to_blame(lane.name)) room = std::min<std::uint64_t>(room, 1);
    if (room > 0) sent.insert(send(lane, serials.within(layout.serials_of(left.slice({0, room})))));
  }
  if (std::ranges::all_of(lanes_, &Lane::refuses_for_good) && tracker_.pending_jobs().empty())
    throw Error("no back end takes jobs; see what each has said above.\n{}",
                join(refusals(), "\n"));
  return sent;
}

Jobs Dispatcher::movable(const Lane& from, const Lane& to) const {
  if (&from == &to || from.traits.takes_turns) return {};
  Jobs jobs = from.waiting.at_least(kUsualWait, now()).within(from.work.queued);
  if (from.out_of_reach_since)
    jobs = now() - *from.out_of_reach_since < kUsualOutage ? Jobs() : from.work.running;
  return to.traits.takes_turns ? jobs : jobs.without(requeued_);
}

Jobs Dispatcher::move_waiting(const Serials& serials) {
  const Layout& layout = tracker_.bundle().layout();
  Jobs moved;
  for (Lane& to : lanes_) {
    // From the slowest, and from the end of its queue.
    for (auto from = lanes_.rbegin(); from != lanes_.rend() && is_usable(to); ++from) {
      Jobs jobs = movable(*from, to).within(layout.jobs_of(serials));
      if (jobs.empty() || is_too_slow(to, 0)) continue;
      jobs = jobs.slice({jobs.size() - std::min(jobs.size(), idle_slots(to)), jobs.size()});
      if (jobs.empty()) continue;
      tracker_.withdraw(from->name, jobs);
      from->work = tracker_.workload(from->name);
      if (!to.traits.takes_turns) requeued_.insert(jobs);
      moved.insert(send(to, serials.within(layout.serials_of(jobs))));
    }
  }
  return moved;
}

bool Dispatcher::note_loss(Job job) {
  const auto lane = std::ranges::find(lanes_, sent_to_[job], &Lane::name);
  if (lane == lanes_.end()) return true;
  ++lane->losses;
  return !is_to_blame(lane->name);
}

bool Dispatcher::awaits_first_result() const {
  return std::ranges::any_of(lanes_, [this](const Lane& lane) {
    return work_of(lane).failed == 0 && !lane.out_of_reach_since &&
           !(lane.work.queued.empty() && lane.work.running.empty());
  });
}

bool Dispatcher::is_stalled() const {
  return std::ranges::all_of(lanes_, [](const Lane& lane) {
    return lane.out_of_reach_since || (lane.work.queued.empty() && lane.work.running.empty());
  });
}

Strings Dispatcher::refusals() const {
  Strings lines;
  for (const Lane& lane : lanes_) {
    if (!lane.refusal.empty())
      lines.push_back(
          formatted("{} takes no jobs, so the others get them: {}", lane.name, lane.refusal));
    if (is_to_blame(lane.name) && !tracker_.records().done().empty())
      lines.push_back(
          formatted("Nothing has worked on {} so far, so the others get its jobs.", lane.name));
  }
  return lines;
}

}  // namespace mrip
