#include "mrip/backend/tracker.h"

#include <algorithm>
#include <set>

#include "mrip/backend/continuity.h"
#include "mrip/backend/script.h"
#include "mrip/base/folder.h"
#include "mrip/base/quoting.h"
#include "mrip/bundle/parcel.h"

namespace mrip {

Tracker::Tracker(const Bundle& bundle, const BundleLock* lock, BackendOptions options,
                 RecordReader::Depth depth, Surroundings surroundings)
    : bundle_(bundle),
      lock_(lock),
      options_(options),
      surroundings_(std::move(surroundings)),
      survey_(bundle, depth),
      wanted_({0, bundle.layout().total()}),
      needs_witness_(!survey_.done().empty()) {
  for (Batch& batch : load_batches(bundle)) track(std::move(batch));
  // Records of jobs that are still out may come home before anything is submitted.
  needs_witness_ = needs_witness_ || std::ranges::any_of(batches_, [](const Tracked& tracked) {
                     return tracked.batch.is_open();
                   });
}

void Tracker::track(Batch batch) {
  batches_.push_back({std::move(batch), BatchWatch(options_.attended)});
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
  survey_.refresh();
  for_each_backend(is_open, std::bind_front(&Tracker::settle, this));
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
}

void Tracker::settle(Backend& backend, Batches batches, const std::vector<Tracked*>& tracked) {
  const auto now = surroundings_.now();
  const Backend::Traits traits = backend.traits();
  std::vector<RangeSet> ended;
  std::vector<RangeSet> fetched_before;
  for (Tracked* one : tracked) {
    const RangeSet unfinished =
        bundle_.layout().jobs_of(one->batch.serials.without(survey_.done()));
    ended.push_back(one->watch.observe(one->batch, one->said, unfinished, traits, now));
    fetched_before.push_back(one->batch.fetched);
  }
  if (lock_ == nullptr) return;

  backend.fetch(batches, ended);
  if (!traits.shares_folder) survey_.refresh();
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

RangeSet Tracker::unfinished_jobs() const {
  RangeSet exhausted;
  for (const auto& [serial, failure] : survey_.failures()) {
    if (failure.attempts > bundle_.campaign().jobs.retries) exhausted.insert(serial);
  }
  return bundle_.layout().jobs_of(missing().without(exhausted));
}

RangeSet Tracker::running_in(const Tracked& tracked, const RangeSet& unfinished) const {
  const RangeSet& running = tracked.watch.activity().running;
  if (tracked.batch.slots == 0 || running.size() <= tracked.batch.slots) return running;
  const RangeSet left = running.within(unfinished);
  return (left.empty() ? running : left).slice({0, tracked.batch.slots});
}

RangeSet Tracker::running_jobs() const {
  const RangeSet unfinished = unfinished_jobs();
  RangeSet running;
  for (const Tracked& tracked : batches_) running.insert(running_in(tracked, unfinished));
  return running;
}

RangeSet Tracker::active_jobs() const {
  RangeSet active;
  for (const Tracked& tracked : batches_) active.insert(tracked.watch.active());
  return active;
}

RangeSet Tracker::pending_jobs() const {
  RangeSet pending = active_jobs();
  for (const Tracked& tracked : batches_) pending.insert(tracked.watch.settling());
  return pending;
}

HostLoad Tracker::load() const {
  const RangeSet unfinished = unfinished_jobs();
  HostLoad load;
  for (const Tracked& tracked : batches_) {
    if (tracked.watch.activity().running.empty()) continue;
    load[tracked.batch.host] +=
        std::clamp<std::uint64_t>(tracked.watch.activity().running.within(unfinished).size(), 1,
                                  std::max<std::uint64_t>(tracked.batch.slots, 1));
  }
  return load;
}

Standing Tracker::standing() const {
  const Layout& layout = bundle_.layout();
  RangeSet submitted;
  for (const Tracked& tracked : batches_) {
    if (tracked.batch.is_submitted()) submitted.insert(tracked.batch.serials);
  }
  RangeSet failed;
  for (const auto& [serial, failure] : survey_.failures()) failed.insert(serial);

  RangeSet rest = missing();
  const auto take = [&](const RangeSet& serials) {
    RangeSet taken = rest.within(serials);
    rest = rest.without(taken);
    return taken;
  };
  Standing standing;
  standing.done = wanted_.without(rest);
  standing.failed = take(failed);
  standing.running = take(layout.serials_of(running_jobs()));
  standing.queued = take(layout.serials_of(pending_jobs()));
  standing.lost = take(submitted);
  standing.unsubmitted = rest;
  return standing;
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
  const RangeSet jobs = bundle_.layout().jobs_of(missing());
  for (auto tracked = batches_.rbegin(); tracked != batches_.rend(); ++tracked) {
    const Path log = bundle_.log_of(tracked->batch.number);
    const std::uint64_t size = size_of_file(log);
    if (size == 0 || tracked->batch.jobs.within(jobs).empty()) continue;
    const std::string tail = File::open(log).read_at(size - std::min(size, kTailSize), kTailSize);
    return formatted("The end of {}:\n{}", log, last_lines(tail, 6, "  "));
  }
  return {};
}

void Tracker::discard_emitted() {
  discard_unsubmitted([](const Tracked&) { return true; });
}

void Tracker::emit(const RangeSet& serials) {
  discard_emitted();
  add_batches(bundle_.layout().jobs_of(serials), serials, {});
  write_submit_script();
}

RangeSet Tracker::submit(const RangeSet& serials, const HostLoad& load) {
  const Layout& layout = bundle_.layout();
  RangeSet jobs = layout.jobs_of(serials);
  deferral_.clear();
  if (const std::uint64_t cap = traits().max_queued; cap != 0) {
    const std::uint64_t room = cap - std::min(cap, active_jobs().size());
    if (jobs.size() > room)
      deferral_ = formatted("'max_queued' allows {} at once.", counted(cap, "job"));
    jobs = jobs.slice({0, room});
  }
  RangeSet submitted;
  while (submitted != jobs && !stop_requested()) {
    const RangeSet portion = jobs.without(submitted).slice({0, portion_});
    try {
      offer(serials.within(layout.serials_of(portion)), load, submitted);
    } catch (const QueueFull& refusal) {
      portion_ = portion.without(submitted).size() / 2;
      if (portion_ > 0) continue;
      portion_ = std::max<std::uint64_t>(2, submitted.size());
      deferral_ = refusal.what();
      return submitted;
    } catch (const Deferral& refusal) {
      deferral_ = refusal.what();
      return submitted;
    }
    if (traits().takes_turns) break;
  }
  portion_ = UINT64_MAX;
  return submitted;
}

void Tracker::offer(const RangeSet& serials, const HostLoad& load, RangeSet& submitted) {
  const RangeSet jobs = bundle_.layout().jobs_of(serials);
  const Backend::Traits traits = this->traits();
  // An emitted batch may have been edited by hand, so it goes as it is if it still makes sense.
  discard_unsubmitted([&](const Tracked& tracked) {
    return traits.takes_turns || options_.workers != 0 ||
           !tracked.batch.serials.without(serials).empty();
  });
  for (bool first = true; first || !traits.takes_turns; first = false) {
    RangeSet uncovered = jobs.without(submitted);
    for (const Tracked& tracked : batches_) {
      if (!tracked.batch.is_submitted()) uncovered = uncovered.without(tracked.batch.jobs);
    }
    add_batches(uncovered, serials, load);
    for (Tracked& tracked : batches_) {
      if (tracked.batch.is_submitted() || stop_requested()) continue;
      if (!backend(tracked.batch.backend).submit(tracked.batch)) continue;
      tracked.batch = load_batch(bundle_, tracked.batch.number);
      tracked.watch.note_submission(tracked.batch);
      submitted.insert(tracked.batch.jobs);
      needs_witness_ = needs_witness_ && !tracked.batch.witness;
    }
    // What a host did not take goes to the others.
    discard_emitted();
    if (jobs.without(submitted).empty() || stop_requested()) break;
  }
}

RangeSet Tracker::cancel() {
  RangeSet stopped = active_jobs();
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

void Tracker::discard_unsubmitted(const Selection& unwanted) {
  const auto removed = batches_.remove_if([&](const Tracked& tracked) {
    if (tracked.batch.is_submitted() || !unwanted(tracked)) return false;
    remove_batch(bundle_, tracked.batch.number);
    return true;
  });
  if (removed > 0) remove_tree(bundle_.submit_script());
}

void Tracker::add_batches(const RangeSet& jobs, const RangeSet& serials, const HostLoad& load) {
  if (jobs.empty()) return;
  const std::string& name = bundle_.plan().backend;
  make_folders(bundle_.logs());
  if (!seen_) seen_ = look_before_submitting(survey_, bundle_.campaign(), name);
  const std::vector<KnownVersion> known = versions_in(survey_);
  auto witness = needs_witness_ ? choose_witness(survey_) : std::nullopt;
  for (Batch& batch : backend(name).divide(jobs, load)) {
    batch.known = known;
    batch.seen = *seen_;
    batch.witness = std::exchange(witness, std::nullopt);
    batch.number = batches_.empty() ? 0 : batches_.back().batch.number + 1;
    batch.backend = name;
    remove_batch(bundle_, batch.number);  // what a killed command may have left
    batch.serials = bundle_.layout().serials_of(batch.jobs).within(serials);
    backend(name).emit(batch);
    save_batch(bundle_, batch);
    track(std::move(batch));
  }
}

void Tracker::write_submit_script() {
  ScriptValues values{{{"backend", bundle_.plan().backend}}};
  for (const Tracked& tracked : batches_) {
    if (tracked.batch.is_submitted()) continue;
    const std::string command = backend(tracked.batch.backend).submit_command(tracked.batch);
    values.lists["batches"].push_back(
        formatted("{} {}", tracked.batch.number, shell_word(command)));
  }
  write_file(bundle_.submit_script(), render_script("submit.sh", values), kExecutableMode);
}

}  // namespace mrip
