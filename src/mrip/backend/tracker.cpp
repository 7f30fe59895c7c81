#include "mrip/backend/tracker.h"

#include <algorithm>
#include <set>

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

Tracker::Tracker(const Bundle& bundle, const BundleLock* lock, BackendOptions options,
                 RecordReader::Depth depth, Surroundings surroundings)
    : bundle_(bundle),
      lock_(lock),
      options_(options),
      surroundings_(std::move(surroundings)),
      records_(bundle, depth),
      wanted_(bundle.layout().listed_serials()) {
  options_.is_mixed = bundle.plan().backends.size() > 1;
  for (Batch& batch : load_batches(bundle)) add_emitted(std::move(batch));
  put_closed_aside();
  resumes_work_ =
      !records_.done().empty() ||
      std::ranges::any_of(batches_, [](const Tracked& tracked) { return tracked.batch.is_open(); });
}

void Tracker::put_closed_aside() {
  batches_.remove_if([this](const Tracked& tracked) {
    const Batch& batch = tracked.batch;
    if (!batch.is_submitted() || batch.is_open()) return false;
    closed_.push_back({batch.number, batch.serials});
    end_of_closed_ = std::max(end_of_closed_, batch.number + 1);
    return true;
  });
}

Backend::Traits Tracker::traits() {
  if (!options_.is_mixed) return backend(bundle_.plan().backends.front()).traits();
  return {.fastest_poll = Seconds(0.5),
          .slowest_poll = Seconds(60),
          .record_delay = {},
          .patience = Seconds(6 * 3600),
          .shares_folder = false};
}

Backend& Tracker::backend(const std::string& name) {
  std::unique_ptr<Backend>& known = backends_[name];
  if (!known) known = surroundings_.backend(name, bundle_, options_);
  return *known;
}

void Tracker::for_each_backend(const Selection& selected, const Action& action) {
  std::map<std::string, std::vector<Tracked*>> groups;
  for (Tracked& tracked : batches_) {
    if (selected(tracked)) groups[tracked.batch.backend].push_back(&tracked);
  }
  for (const auto& [name, group] : groups) {
    std::vector<Batch*> batches;
    for (Tracked* tracked : group) batches.push_back(&tracked->batch);
    action(backend(name), batches, group);
  }
}

void Tracker::look() {
  const auto is_open = [](const Tracked& tracked) { return tracked.batch.is_open(); };
  for_each_backend(is_open, std::bind_front(&Tracker::poll, this));
  // Records are read after the poll, so a job that has ended has shown all that it will.
  records_.refresh();
  for_each_backend(is_open, std::bind_front(&Tracker::settle, this));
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
  const auto now = surroundings_.now();
  const Backend::Traits traits = backend.traits();
  std::vector<Jobs> ended;
  std::vector<Jobs> fetched_before;
  for (Tracked* one : tracked) {
    const Jobs unfinished = bundle_.layout().jobs_of(one->batch.serials.without(records_.done()));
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

Jobs Tracker::unfinished_jobs() const {
  Serials exhausted;
  for (const auto& [serial, failure] : records_.failures()) {
    if (failure.attempts > bundle_.campaign().jobs.retries) exhausted.insert(serial);
  }
  return bundle_.layout().jobs_of(missing().without(exhausted));
}

Jobs Tracker::running_in(const Tracked& tracked, const Jobs& unfinished) {
  Jobs running = tracked.watch.activity().running.without(tracked.batch.withdrawn);
  if (tracked.batch.slots == 0 || running.size() <= tracked.batch.slots) return running;
  const Jobs left = running.within(unfinished);
  return (left.empty() ? running : left).slice({0, tracked.batch.slots});
}

Jobs Tracker::running_jobs() const {
  const Jobs unfinished = unfinished_jobs();
  Jobs running;
  for (const Tracked& tracked : batches_) running.insert(running_in(tracked, unfinished));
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

Workload Tracker::workload(const std::string& backend) const {
  const Jobs unfinished = unfinished_jobs();
  Workload work;
  for (const Tracked& tracked : batches_) {
    if (tracked.batch.backend != backend) continue;
    const Activity& activity = tracked.watch.activity();
    work.queued.insert(activity.queued.without(tracked.batch.withdrawn));
    work.running.insert(running_in(tracked, unfinished));
    work.is_out_of_reach = work.is_out_of_reach || !activity.trouble.empty();
    if (activity.running.empty()) continue;
    work.load[tracked.batch.host] +=
        std::clamp<std::uint64_t>(activity.running.within(unfinished).size(), 1,
                                  std::max<std::uint64_t>(tracked.batch.slots, 1));
  }
  return work;
}

ReplicationStates Tracker::states() const {
  const Layout& layout = bundle_.layout();
  Serials submitted;
  for (const Closed& closed : closed_) submitted.insert(closed.serials);
  for (const Tracked& tracked : batches_) {
    if (tracked.batch.is_submitted()) submitted.insert(tracked.batch.serials);
  }
  Serials failed;
  for (const auto& [serial, failure] : records_.failures()) failed.insert(serial);

  Serials rest = missing();
  const auto take = [&](const Serials& serials) {
    Serials taken = rest.within(serials);
    rest = rest.without(taken);
    return taken;
  };
  ReplicationStates states;
  states.done = wanted_.without(rest);
  states.failed = take(failed);
  states.running = take(layout.serials_of(running_jobs()));
  states.queued = take(layout.serials_of(pending_jobs()));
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
  const Serials lacking = missing();
  std::set<std::uint64_t, std::greater<>> numbers;
  for (const Closed& closed : closed_) {
    if (!closed.serials.within(lacking).empty()) numbers.insert(closed.number);
  }
  for (const Tracked& tracked : batches_) {
    if (!tracked.batch.serials.within(lacking).empty()) numbers.insert(tracked.batch.number);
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
  batches_.push_back({std::move(batch), BatchWatch(options_.attended)});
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
    if (tracked.said.trouble.empty()) this->backend(backend).withdraw(tracked.batch, own);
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
  const auto start = surroundings_.now();
  for (look(); !active_jobs().empty(); look()) {
    const Seconds waited = surroundings_.now() - start;
    if (stop_requested() || waited > (running_jobs().empty() ? kForQueued : kForRunning))
      throw Error(
          "{} still there, {:.0f} s after being cancelled: {}. Look with: mrip progress {}",
          counted(active_jobs().size(), "job") + (active_jobs().size() == 1 ? " is" : " are"),
          waited.count(), active_jobs().describe(), bundle_.as_typed());
    surroundings_.pause(std::max(traits().fastest_poll, waited / 4));
  }
  if (is_out_of_reach()) throw Error("some jobs may still run. {}", join(remarks(), "\n"));
}

void Tracker::tidy() {
  discard_emitted();
  for (const auto& [name, backend] : backends_) backend->release({}, true);
  remove_temporary_folders(bundle_.work());
  remove_empty_folder(bundle_.work());
  remove_tree(bundle_.inputs_parcel());
}

}  // namespace mrip
