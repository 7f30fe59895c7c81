#include "mrip/backend/tracker.h"

#include <algorithm>
#include <map>
#include <utility>

#include "mrip/base/files/folder.h"
#include "mrip/bundle/parcel.h"

namespace mrip {

namespace {

Jobs unfetched_jobs(Batches batches) {
  Jobs jobs;
  for (const Batch* batch : batches) jobs.insert(batch->jobs.without(batch->fetched));
  return jobs;
}

}  // namespace

Tracker::Tracker(Deployment& deployment, const BundleLock* lock, RecordReader::Depth depth)
    : deployment_(deployment), bundle_(deployment.bundle()), lock_(lock), records_(bundle_, depth) {
  want(bundle_.layout().all_serials());
  for (Batch& batch : load_batches(bundle_)) {
    shorten_note(batch);
    add_emitted(std::move(batch));
  }
  put_closed_aside();
  resumes_work_ =
      !records_.done().empty() ||
      std::ranges::any_of(batches_, [](const Tracked& tracked) { return tracked.batch.is_open(); });
}

void Tracker::put_closed_aside() {
  batches_.remove_if([this](const Tracked& tracked) {
    const Batch& batch = tracked.batch;
    if (!batch.is_submitted() || batch.is_open()) return false;
    closed_.push_back({batch.number, batch.serials, covers_its_serials(batch)});
    end_of_closed_ = std::max(end_of_closed_, batch.number + 1);
    return true;
  });
}

void Tracker::shorten_note(Batch& batch) const {
  constexpr std::size_t kManyRanges = 1000;
  if (batch.serials.ranges().size() < kManyRanges || !batch.unlisted.empty()) return;
  const Serials spans = bundle_.layout().spans_of_listed(batch.serials);
  if (spans.ranges().size() > batch.serials.ranges().size() / 2) return;
  batch.serials = spans;
  batch.unlisted = bundle_.layout().unlisted();
  if (lock_ != nullptr) save_batch(bundle_, batch);
}

bool Tracker::covers_its_serials(const Batch& batch) const {
  return batch.unlisted.without(bundle_.layout().unlisted()).empty();
}

void Tracker::want(const Serials& serials) {
  wanted_ = ListedSerials(bundle_.layout(), serials);
  take_stock();
}

void Tracker::take_stock() {
  missing_ = wanted_.without(records_.done());
  Serials exhausted;
  for (const auto& [serial, failure] : records_.failures()) {
    if (failure.attempts > bundle_.campaign().jobs.retries) exhausted.insert(serial);
  }
  unfinished_ = missing_.without(exhausted).jobs();
}

void Tracker::for_each_backend(const Selection& selected, const Action& action) {
  std::map<std::string, std::vector<Tracked*>> groups;
  for (Tracked& tracked : batches_) {
    if (selected(tracked)) groups[tracked.batch.backend].push_back(&tracked);
  }
  for (const auto& [name, group] : groups) {
    std::vector<Batch*> batches;
    for (Tracked* tracked : group) batches.push_back(&tracked->batch);
    action(deployment_.backend(name), batches, group);
  }
}

void Tracker::look() {
  const auto is_open = [](const Tracked& tracked) { return tracked.batch.is_open(); };
  for_each_backend(is_open, std::bind_front(&Tracker::poll, this));
  // Records are read after the poll, so a job that has ended has shown all that it will.
  records_.refresh();
  for_each_backend(is_open, std::bind_front(&Tracker::settle, this));
  take_stock();
  put_closed_aside();
}

void Tracker::look_at(const std::string& backend) {
  const auto is_its = [&](const Tracked& tracked) {
    return tracked.batch.is_open() && tracked.batch.backend == backend;
  };
  for_each_backend(is_its,
                   [this](Backend& own, Batches batches, const std::vector<Tracked*>& tracked) {
                     poll(own, batches, tracked);
                     records_.refresh(unfetched_jobs(batches));
                     settle(own, batches, tracked);
                   });
  take_stock();
  put_closed_aside();
}

void Tracker::poll(Backend& backend, Batches batches, const std::vector<Tracked*>& tracked) {
  std::vector<Activity> activities = backend.poll(batches);
  for (std::size_t i = 0; i < batches.size(); ++i) {
    const std::string& ending = activities[i].ending;
    if (lock_ != nullptr && !ending.empty() && ending != tracked[i]->said.ending) {
      File::open_for_append(bundle_.log_of(batches[i]->number))
          .write(formatted("{} ended a job: {}\n", batches[i]->backend, ending));
    }
    tracked[i]->said = std::move(activities[i]);
  }
  if (lock_ != nullptr) backend.clear_stuck_jobs();
}

void Tracker::settle(Backend& backend, Batches batches, const std::vector<Tracked*>& tracked) {
  const auto now = deployment_.surroundings().now();
  const Backend::Traits traits = backend.traits();
  std::vector<Jobs> ended;
  std::vector<Jobs> fetched_before;
  for (Tracked* one : tracked) {
    const Jobs unfinished =
        bundle_.layout().jobs_of_listed(one->batch.serials.without(records_.done()));
    ended.push_back(one->watch.observe(one->batch, one->said, unfinished, traits, now));
    fetched_before.push_back(one->batch.fetched);
  }
  if (lock_ == nullptr) return;

  const Jobs awaited = unfetched_jobs(batches);
  backend.fetch(batches, ended);
  if (!traits.shares_folder) records_.refresh(awaited);
  std::vector<Batch*> closed;
  for (std::size_t i = 0; i < batches.size(); ++i) {
    if (batches[i]->fetched != fetched_before[i]) save_batch(bundle_, *batches[i]);
    tracked[i]->watch.note_fetch(*batches[i], now);
    if (batches[i]->is_open()) continue;
    closed.push_back(batches[i]);

    remove_tree(batch_parcel(bundle_, *batches[i]));
    if (size_of_file(bundle_.log_of(batches[i]->number)) == 0)
      remove_tree(bundle_.log_of(batches[i]->number));
  }
  backend.release(closed, false);
}

Jobs Tracker::running_in(const Tracked& tracked) const {
  Jobs running = tracked.watch.activity().running.without(tracked.batch.withdrawn);
  if (tracked.batch.slots == 0 || running.size() <= tracked.batch.slots) return running;
  const Jobs left = running.within(unfinished_);
  return (left.empty() ? running : left).slice({0, tracked.batch.slots});
}

Jobs Tracker::running_jobs() const {
  Jobs running;
  for (const Tracked& tracked : batches_) running.insert(running_in(tracked));
  return running;
}

Jobs Tracker::active_jobs() const {
  Jobs active;
  for (const Tracked& tracked : batches_)
    active.insert(tracked.watch.active().without(tracked.batch.withdrawn));
  return active;
}

Jobs Tracker::pending_jobs() const {
  Jobs pending = active_jobs();
  for (const Tracked& tracked : batches_)
    pending.insert(tracked.watch.settling().without(tracked.batch.withdrawn));
  return pending;
}

std::set<std::string> Tracker::busy_backends() const {
  std::set<std::string> names;
  for (const Tracked& tracked : batches_) {
    if (tracked.batch.is_open()) names.insert(tracked.batch.backend);
  }
  return names;
}

Workload Tracker::workload(const std::string& backend) const {
  Workload work;
  for (const Tracked& tracked : batches_) {
    if (tracked.batch.backend != backend) continue;
    const Activity& activity = tracked.watch.activity();
    work.queued.insert(activity.queued.without(tracked.batch.withdrawn));
    const Jobs running = running_in(tracked);
    work.running.insert(running);
    work.behind.insert(activity.running.without(tracked.batch.withdrawn).without(running));
    work.is_out_of_reach = work.is_out_of_reach || !activity.trouble.empty();
    if (activity.running.empty()) continue;
    work.load[tracked.batch.host] +=
        std::clamp<std::uint64_t>(activity.running.within(unfinished_).size(), 1,
                                  std::max<std::uint64_t>(tracked.batch.slots, 1));
  }
  return work;
}

/// By a job that is under way, and is not the first to have it.
bool Tracker::is_tried_again(Serial serial) const {
  const auto has_it = [&](const Tracked& tracked) {
    return tracked.batch.is_submitted() && tracked.batch.serials.contains(serial);
  };
  const auto latest = std::find_if(batches_.rbegin(), batches_.rend(), has_it);
  if (latest == batches_.rend() ||
      !latest->watch.active().contains(bundle_.layout().job_of(serial)))
    return false;
  return std::any_of(std::next(latest), batches_.rend(), has_it) ||
         std::ranges::any_of(closed_,
                             [&](const Closed& closed) { return closed.serials.contains(serial); });
}

ReplicationStates Tracker::states() const {
  Serials submitted;
  for (const Closed& closed : closed_) {
    if (closed.covers_its_serials) submitted.insert(closed.serials);
  }
  for (const Tracked& tracked : batches_) {
    if (tracked.batch.is_submitted() && covers_its_serials(tracked.batch))
      submitted.insert(tracked.batch.serials);
  }
  ReplicationStates states;
  for (const auto& [serial, failure] : records_.failures()) {
    if (missing_.contains(serial) && !is_tried_again(serial)) states.failed.insert(serial);
  }
  ListedSerials rest = missing_.without(states.failed);
  const auto take = [&](const auto& some) {
    return std::exchange(rest, rest.without(some)).within(some);
  };
  states.done = wanted_.without(missing_);
  states.running = take(running_jobs());
  states.queued = take(pending_jobs());
  states.lost = take(submitted);
  states.unsubmitted = rest;
  return states;
}

Strings Tracker::remarks() const {
  std::set<std::string> remarks;
  for (const Tracked& tracked : batches_) {
    if (!tracked.watch.activity().trouble.empty()) remarks.insert(tracked.watch.activity().trouble);
    if (!tracked.watch.activity().remark.empty())
      remarks.insert("Jobs wait because of: " + tracked.watch.activity().remark);
  }
  return {remarks.begin(), remarks.end()};
}

bool Tracker::is_out_of_reach() const {
  return std::ranges::any_of(
      batches_, [](const Tracked& tracked) { return !tracked.watch.activity().trouble.empty(); });
}

std::string Tracker::last_words() const {
  constexpr std::uint64_t kTailSize = 4096;
  std::set<std::uint64_t, std::greater<>> numbers;
  for (const Closed& closed : closed_) {
    if (!missing_.within(closed.serials).empty()) numbers.insert(closed.number);
  }
  for (const Tracked& tracked : batches_) {
    if (!missing_.within(tracked.batch.serials).empty()) numbers.insert(tracked.batch.number);
  }
  for (const std::uint64_t number : numbers) {
    const Path log = bundle_.log_of(number);
    const std::uint64_t size = size_of_file(log);
    if (size == 0) continue;
    const std::string tail = File::open(log).read_at(size - std::min(size, kTailSize), kTailSize);
    return formatted("The end of {}:\n{}", log, last_lines(tail, 6, "  "));
  }
  return {};
}

void Tracker::add_emitted(Batch batch) {
  batches_.push_back({std::move(batch), BatchWatch(deployment_.options().attended)});
}

std::vector<Batch> Tracker::emitted() const {
  std::vector<Batch> batches;
  for (const Tracked& tracked : batches_) {
    if (!tracked.batch.is_submitted()) batches.push_back(tracked.batch);
  }
  return batches;
}

void Tracker::note_submission(std::uint64_t number) {
  Tracked& tracked =
      *std::ranges::find(batches_, number, [](const Tracked& one) { return one.batch.number; });
  tracked.batch = load_batch(bundle_, number);
  tracked.watch.note_submission(tracked.batch);
}

void Tracker::discard_emitted(const std::function<bool(const Batch&)>& unwanted) {
  const auto removed = batches_.remove_if([&](const Tracked& tracked) {
    if (tracked.batch.is_submitted() || !unwanted(tracked.batch)) return false;
    remove_batch(bundle_, tracked.batch);
    return true;
  });
  if (removed > 0) remove_tree(bundle_.submit_script());
}

std::uint64_t Tracker::next_batch_number() const {
  return std::max(end_of_closed_, batches_.empty() ? 0 : batches_.back().batch.number + 1);
}

void Tracker::withdraw(const std::string& backend, const Jobs& jobs) {
  for (Tracked& tracked : batches_) {
    const Jobs own = tracked.watch.active().without(tracked.batch.withdrawn).within(jobs);
    if (tracked.batch.backend != backend || own.empty()) continue;
    tracked.batch.withdrawn.insert(own);
    save_batch(bundle_, tracked.batch);
    if (tracked.said.trouble.empty()) deployment_.backend(backend).withdraw(tracked.batch, own);
  }
}

Jobs Tracker::cancel() {
  Jobs stopped = active_jobs();
  Strings refusals;
  for_each_backend(
      [](const Tracked& tracked) {
        const Activity& activity = tracked.watch.activity();
        return !tracked.watch.active().empty() || !activity.trouble.empty() ||
               !activity.unlisted.empty();
      },
      [&](Backend& backend, Batches batches, const auto& /*tracked*/) {
        for (Batch* batch : batches) {
          batch->cancelled = true;
          save_batch(bundle_, *batch);
        }
        try {
          backend.cancel(batches);
        } catch (const Error& error) {
          refusals.emplace_back(error.what());
        }
      });
  if (!refusals.empty()) throw Error("some jobs may still run. {}", join(refusals, "\n"));
  return stopped;
}

void Tracker::confirm_cancel() {
  // A queued job goes at once. A running one is given time: Slurm's default is 30 s.
  constexpr Seconds kForQueued(10);
  constexpr Seconds kForRunning(60);
  const auto start = deployment_.surroundings().now();
  for (look(); !active_jobs().empty(); look()) {
    const Seconds waited = deployment_.surroundings().now() - start;
    if (stop_requested() || waited > (running_jobs().empty() ? kForQueued : kForRunning))
      throw Error(
          "{} still there, {:.0f} s after being cancelled: {}. Look with: mrip progress {}",
          counted(active_jobs().size(), "job") + (active_jobs().size() == 1 ? " is" : " are"),
          waited.count(), active_jobs().describe(), bundle_.as_typed());
    deployment_.surroundings().pause(std::max(deployment_.fastest_poll(), waited / 4));
  }
  if (is_out_of_reach()) throw Error("some jobs may still run. {}", join(remarks(), "\n"));
}

void Tracker::tidy() {
  discard_emitted();
  deployment_.release_all();
  remove_temporary_folders(bundle_.work());
  remove_empty_folder(bundle_.work());
  remove_tree(bundle_.inputs_parcel());
}

}  // namespace mrip
