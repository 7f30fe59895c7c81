#include "mrip/study/study.h"

#include "mrip/backend/submitter.h"
#include "mrip/base/files/folder.h"
#include "mrip/study/live_view.h"
#include "mrip/study/running.h"

namespace mrip {
namespace {

using Depth = RecordReader::Depth;

void tell_of_backend(std::string_view remark) { tell(Code::kBackend, std::string(remark)); }

}  // namespace

struct Study::Work {
  Work(const Bundle& bundle, const BundleLock* lock, BackendOptions options, Depth depth)
      : deployment(bundle, options, {.tell = tell_of_backend}),
        tracker(deployment, lock, depth),
        collector(tracker.records()) {}

  void ask_what_is_wanted() {
    demand = demand_of(tracker.records(), collector);
    tracker.want(demand.wanted);
  }

  Deployment deployment;
  Tracker tracker;
  Collector collector;
  Demand demand{};
};

Study::Study(const PlanRequest& request, StudyOptions options)
    : options_(std::move(options)), audience_(options_.observer) {
  Planned planned = plan_bundle(request, options_.workers, options_.observer);
  lock_.emplace(std::move(planned.lock));
  bundle_.emplace(std::move(planned.bundle));
  has_changed_ = planned.has_changed;
}

Study::Study(const Path& folder, StudyOptions options)
    : options_(std::move(options)), audience_(options_.observer), bundle_(Bundle(folder)) {}

Study::Study(const std::vector<Path>& folders, const Path& out, StudyOptions options)
    : options_(std::move(options)), audience_(options_.observer) {
  if (path_exists(BundlePaths(out).plan_file()))
    throw InputError("{} is a bundle, which has a result of its own; choose another --out", out);
  bundle_.emplace(pool_bundles(folders, out));
  make_folders(bundle_->root());
}

Study::~Study() = default;

void Study::lock() {
  if (!lock_) lock_.emplace(*bundle_);
}

Study::Work& Study::looked_at() {
  lock();
  work_ = std::make_unique<Work>(*bundle_, &*lock_, BackendOptions{.workers = options_.workers},
                                 Depth::kEverything);
  work_->tracker.look();
  work_->ask_what_is_wanted();
  for (const std::string& remark : work_->tracker.remarks()) tell(Code::kBackend, remark);
  return *work_;
}

void Study::announce(MergeOutcome outcome) const {
  options_.observer(MergeDone{std::move(outcome), formatted("{}/{}", bundle_->as_typed(),
                                                            bundle_->relative(bundle_->merged()))});
}

void Study::run() {
  lock();
  catch_stop_signals();
  const CancelWatch watch(*bundle_);
  Work work(*bundle_, &*lock_, {.workers = options_.workers, .attended = true}, Depth::kEverything);
  work.tracker.records().set_foreign_files_aside();
  if (has_changed_) work.tracker.discard_emitted();
  see_through(work.deployment, work.tracker, work.collector, watch, options_.observer,
              options_.estimates);
  work.deployment.close();
  release_stop_signals();
  announce(work.collector.merge(MergeMode::kWhole));
}

void Study::merge(MergeMode mode) {
  if (mode != MergeMode::kReportOnly) lock();
  announce(merge_bundle(*bundle_, mode));
}

Portion Study::emit() {
  lock();
  Work work(*bundle_, &*lock_, {.workers = options_.workers}, Depth::kEverything);
  work.tracker.look();
  const ListedSerials serials = work.tracker.missing().without(work.tracker.active_jobs());
  Submitter(work.deployment, work.tracker).emit(serials);
  return {serials.size(), serials.jobs().size()};
}

Study::Submitted Study::submit(bool retries) {
  Work& work = looked_at();
  Tracker& tracker = work.tracker;
  if (retries) tracker.records().set_foreign_files_aside();
  const ListedSerials serials =
      retries ? tracker.missing().without(tracker.pending_jobs()) : tracker.states().unsubmitted;
  if (serials.empty()) return {};
  const auto [jobs, refusal] = Submitter(work.deployment, tracker).submit_all(serials);
  return {{serials.within(jobs).size(), jobs.size()},
          refusal ? serials.jobs().without(jobs).size() : 0,
          refusal ? refusal->words : ""};
}

Study::Cancelled Study::cancel() {
  const bool was_taken = !lock_ && BundleLock::is_taken(*bundle_);
  if (was_taken) {
    lock_.emplace(take_over(*bundle_));
    bundle_.emplace(BundlePaths(*bundle_));  // that command may have changed the plan
  }
  lock();
  // Without asking [stop], which might first have to convert outputs.
  Work work(*bundle_, &*lock_, {}, Depth::kEverything);
  Tracker& tracker = work.tracker;
  tracker.look();
  for (const std::string& remark : tracker.remarks()) tell_of_backend(remark);
  const Jobs jobs = tracker.cancel().within(tracker.missing().jobs());
  tracker.confirm_cancel();
  return {jobs.size(), tracker.records().done().size(), was_taken};
}

Standing Study::fetch() {
  Work& work = looked_at();
  Standing standing(work.tracker, work.demand.tolerated, false);
  if (standing.is_complete && work.tracker.active_jobs().empty()) work.tracker.tidy();
  return standing;
}

Standing Study::standing() {
  if (work_) return {work_->tracker, work_->demand.tolerated, false};
  std::optional<BundleLock> brief = lock_ ? std::nullopt : BundleLock::if_free(*bundle_);
  const BundleLock* held = lock_ ? &*lock_ : (brief ? &*brief : nullptr);
  Work work(*bundle_, held, {}, Depth::kSmallParts);
  work.tracker.look();
  const bool is_busy = held == nullptr && BundleLock::is_taken(*bundle_);
  brief.reset();  // the rest only reads
  work.ask_what_is_wanted();
  Standing standing(work.tracker, work.demand.tolerated, is_busy);
  if (!standing.is_complete)
    standing.provisional = estimate_so_far(work.tracker.records(), work.collector);
  return standing;
}

}  // namespace mrip
