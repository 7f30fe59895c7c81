#include "mrip/study/running.h"

#include "mrip/backend/kinds.h"
#include "mrip/backend/supervisor.h"
#include "mrip/collect/selection.h"
#include "mrip/collect/twins.h"
#include "mrip/study/live_view.h"
#include "mrip/worker/pool.h"
#include "mrip/worker/watcher.h"

namespace mrip {
namespace {

using Ending = Supervisor::Ending;

/// With [stop] or may_fail, what is to run is decided as the results come in.
Ending supervise(Deployment& deployment, Tracker& tracker, Collector& collector, LiveView view) {
  const RecordIndex& records = tracker.records();
  Supervisor supervisor(deployment, tracker, [&] {
    view.update();
    return has_enough_finished(records);
  });
  const auto to_run = [&] {
    const Demand demand = demand_of(records, collector);
    return demand.wanted.without(demand.tolerated);
  };
  Ending ending = Ending::kComplete;
  Serials asked;
  for (Serials next = to_run();;) {
    tracker.want(next);
    asked.insert(next);
    ending = supervisor.run();
    if (ending != Ending::kComplete && ending != Ending::kIncomplete) break;
    next = to_run();
    if (!next.without(asked).without(records.done()).empty()) continue;
    tracker.want(next);
    if (tracker.missing().empty()) ending = Ending::kComplete;
    break;
  }
  if (ending != Ending::kInterrupted || deployment.runs_here()) supervisor.wind_down();
  return ending;
}

/// Noise can hide that all replications are copies, and only a second run of one shows what is
/// noise.
void rerun_if_suspect(const RecordIndex& records) {
  const Bundle& bundle = records.bundle();
  const auto& settings = bundle.campaign().backends;
  if (bundle.plan().backends != Strings{"local"} ||
      (settings.contains("local") && settings.at("local").has(kPrologueKey)))
    return;
  const auto serial = suspect_of_copies(records);
  if (!serial) return;
  const Job job = bundle.layout().job_of(*serial);
  const Checksum outputs =
      checksum_of_outputs(records.load(*serial).record.parts, bundle.plan().captured_files());
  run_pool(bundle, Jobs::only(job), 1,
           {.backend = "local",
            .hands_out_gpus = true,
            .witnesses = {{*serial, outputs}},
            .witness_job = job,
            .patience = 0});
}

[[noreturn]] void explain_interruption(Deployment& deployment, const Tracker& tracker,
                                       bool is_cancelled) {
  if (is_cancelled || deployment.runs_here()) {
    throw Error("{} with {} done; repeat the command to go on",
                is_cancelled ? "stopped by 'mrip cancel'" : "interrupted",
                counted(tracker.records().done().size(), "replication"));
  }
  throw Error(
      "interrupted, but the jobs go on. Repeat the command to wait for them, or stop them with: "
      "mrip cancel {}",
      deployment.bundle().as_typed());
}

[[noreturn]] void explain_early_failures(const Tracker& tracker) {
  const Bundle& bundle = tracker.records().bundle();
  const Serial first = tracker.records().failures().begin()->first;
  throw Error(
      "stopped early, because every replication so far has failed in the same way:\n  {}\nTo watch "
      "one fail: mrip replay {} {}",
      join(describe_failures(tracker.records(), tracker.states().failed), "\n  "),
      bundle.as_typed(), bundle.layout().as_arguments(first));
}

}  // namespace

Demand demand_of(const RecordIndex& records, Collector& collector) {
  const Campaign& campaign = records.bundle().campaign();
  const Layout& layout = records.bundle().layout();
  const bool races = campaign.stop.has("first_to_finish") && !has_enough_finished(records);
  if (races || (campaign.stop.values.empty() && campaign.may_fail == 0))
    return {layout.all_serials()};
  std::vector<Replications> wanted;
  std::vector<Replications> tolerated;
  for (Selection::AtPoint& at : collector.select().points) {
    wanted.push_back(std::move(at.wanted));
    tolerated.push_back(std::move(at.failed));
  }
  return {campaign.stop.values.empty() ? layout.all_serials() : serials_of(layout, wanted),
          serials_of(layout, tolerated)};
}

void see_through(Deployment& deployment, Tracker& tracker, Collector& collector,
                 const CancelWatch& watch, const Observer& observer, bool estimates) {
  const Ending ending =
      supervise(deployment, tracker, collector, LiveView(tracker, observer, estimates));
  if (ending == Ending::kInterrupted) explain_interruption(deployment, tracker, watch.has_fired());
  if (ending == Ending::kRefused) throw InputError("{}", tracker.records().refusals().back());
  if (ending == Ending::kFailingAlike) explain_early_failures(tracker);
  if (ending == Ending::kComplete) {
    rerun_if_suspect(tracker.records());
    tracker.tidy();
  }
  if (ending == Ending::kIncomplete && !tracker.states().lost.empty())
    tell(Code::kJobsLost, "some jobs keep ending without results. " + tracker.last_words());
  tracker.records().refresh();
}

}  // namespace mrip
