#include "mrip/backend/tracker.h"

#include <algorithm>
#include <set>

#include "mrip/backend/continuity.h"
#include "mrip/backend/script.h"
#include "mrip/base/folder.h"
#include "mrip/base/quoting.h"
#include "mrip/bundle/parcel.h"

namespace mrip {
namespace {

RangeSet active_in(const Activity& activity) {
  RangeSet active = activity.queued;
  active.insert(activity.running);
  return active;
}

}  // namespace

Tracker::Tracker(const Bundle& bundle, const BundleLock* lock, BackendOptions options,
                 RecordReader::Depth depth)
    : bundle_(bundle),
      lock_(lock),
      options_(options),
      survey_(bundle, depth),
      wanted_({0, bundle.layout().total()}),
      needs_witness_(!survey_.done().empty()) {
  for (Batch& batch : load_batches(bundle)) batches_.push_back({std::move(batch)});
  // Records of jobs that are still out may come home before anything is submitted.
  needs_witness_ = needs_witness_ || std::ranges::any_of(batches_, [](const Tracked& tracked) {
                     return tracked.batch.is_open();
                   });
}

Backend& Tracker::backend(const std::string& name) {
  std::unique_ptr<Backend>& known = backends_[name];
  if (!known) known = make_backend(name, bundle_, options_);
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
  // Records are read after the poll, so a job that has ended has shown all that it will.
  for_each_backend([](const Tracked& tracked) { return tracked.batch.is_open(); },
                   [this](Backend& backend, Batches batches, const auto& tracked) {
                     look_at(backend, batches, tracked);
                   });
  survey_.refresh();
}

void Tracker::look_at(Backend& backend, Batches batches, const std::vector<Tracked*>& tracked) {
  std::vector<Activity> activities = backend.poll(batches);
  std::vector<RangeSet> ended(batches.size());
  std::vector<RangeSet> fetched_before;
  const auto now = Clock::now();
  for (std::size_t i = 0; i < batches.size(); ++i) {
    const Batch& batch = *batches[i];
    if (lock_ != nullptr && !activities[i].ending.empty() &&
        activities[i].ending != tracked[i]->activity.ending) {
      File::open_for_append(bundle_.log_of(batch.number))
          .write(formatted("{} ended a job: {}\n", batch.backend, activities[i].ending));
    }
    Activity& activity = tracked[i]->activity = std::move(activities[i]);
    fetched_before.push_back(batch.fetched);
    if (activity.trouble.empty()) {
      tracked[i]->troubled_since.reset();
      ended[i] = batch.jobs.without(active_in(activity));
      continue;
    }
    // Its jobs probably go on. A command that does not stay cannot wait to see, and for hosts,
    // where a second copy costs no allocation, it takes them for lost.
    const auto since = tracked[i]->troubled_since.value_or(now);
    tracked[i]->troubled_since = since;
    const bool given_up =
        batch.cancelled ||
        (options_.attended ? now - since > backend.traits().patience : !batch.host.empty());
    activity.queued = {};
    activity.running = given_up ? RangeSet() : batch.jobs.without(batch.fetched);
  }
  if (lock_ == nullptr) return;

  backend.fetch(batches, ended);
  std::vector<Batch*> closed;
  for (std::size_t i = 0; i < batches.size(); ++i) {
    if (batches[i]->fetched != fetched_before[i]) save_batch(bundle_, *batches[i]);
    if (batches[i]->is_open()) continue;
    closed.push_back(batches[i]);
    tracked[i]->activity = {};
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
  const RangeSet& running = tracked.activity.running;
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
  for (const Tracked& tracked : batches_) active.insert(active_in(tracked.activity));
  return active;
}

HostLoad Tracker::load() const {
  const RangeSet unfinished = unfinished_jobs();
  HostLoad load;
  for (const Tracked& tracked : batches_) {
    if (tracked.activity.running.empty()) continue;
    load[tracked.batch.host] +=
        std::clamp<std::uint64_t>(tracked.activity.running.within(unfinished).size(), 1,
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
  standing.queued = take(layout.serials_of(active_jobs()));
  standing.lost = take(submitted);
  standing.unsubmitted = rest;
  return standing;
}

Strings Tracker::remarks() const {
  std::set<std::string> remarks;
  for (const Tracked& tracked : batches_) {
    if (!tracked.activity.trouble.empty()) remarks.insert(tracked.activity.trouble);
    if (!tracked.activity.remark.empty())
      remarks.insert("Jobs wait because of: " + tracked.activity.remark);
  }
  return {remarks.begin(), remarks.end()};
}

bool Tracker::is_out_of_reach() const {
  return std::ranges::any_of(
      batches_, [](const Tracked& tracked) { return !tracked.activity.trouble.empty(); });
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
  const RangeSet jobs = bundle_.layout().jobs_of(serials);
  const Backend::Traits traits = this->traits();
  // An emitted batch may have been edited by hand, so it goes as it is if it still makes sense.
  discard_unsubmitted([&](const Tracked& tracked) {
    return traits.takes_turns || options_.workers != 0 ||
           !tracked.batch.serials.without(serials).empty();
  });
  RangeSet submitted;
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
      (tracked.batch.slots == 0 ? tracked.activity.queued : tracked.activity.running) =
          tracked.batch.jobs;
      submitted.insert(tracked.batch.jobs);
      needs_witness_ = needs_witness_ && !tracked.batch.witness;
    }
    // What a host did not take goes to the others.
    discard_emitted();
    if (submitted == jobs || stop_requested()) break;
  }
  return submitted;
}

RangeSet Tracker::cancel() {
  RangeSet stopped = active_jobs();
  Strings refusals;
  for_each_backend(
      [](const Tracked& tracked) {
        return !active_in(tracked.activity).empty() || !tracked.activity.trouble.empty();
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
    batches_.push_back({std::move(batch)});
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
