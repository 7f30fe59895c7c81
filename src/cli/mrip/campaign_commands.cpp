// mrip run | emit
#include <langinfo.h>

#include <algorithm>
#include <clocale>

#include "command.h"
#include "mrip/backend/continuity.h"
#include "mrip/backend/kinds.h"
#include "mrip/backend/supervisor.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/system/progress_bar.h"
#include "mrip/base/text/quoting.h"
#include "mrip/bundle/bundle_writer.h"
#include "mrip/campaign/campaign_reader.h"
#include "mrip/collect/selection.h"
#include "mrip/collect/twins.h"
#include "mrip/collect/witness.h"
#include "mrip/study/change_trial.h"
#include "mrip/worker/pool.h"
#include "mrip/worker/watcher.h"
#include "outcome.h"

namespace mrip::cli {
namespace {

using Kind = Option::Kind;
using Ending = Supervisor::Ending;

/// mrip reads and writes numbers alike under any locale, but a simulator may not.
void note_decimal_comma(const Campaign& campaign) {
  const std::unique_ptr<std::remove_pointer_t<locale_t>, void (*)(locale_t)> locale(
      newlocale(LC_NUMERIC_MASK, "", nullptr), freelocale);
  const auto& own = campaign.environment.variables;
  if (!locale || *nl_langinfo_l(RADIXCHAR, locale.get()) == '.' || own.contains("LC_NUMERIC") ||
      own.contains("LC_ALL"))
    return;
  const auto has_fraction = [](const std::vector<Value>& point) {
    return std::ranges::any_of(point, [](const Value& value) {
      return !value.is_text && value.text.find('.') != std::string::npos;
    });
  };
  if (campaign.environment.sets_numeric_locale) {
    note(
        "Note: your locale has a decimal comma, but the simulator runs with LC_NUMERIC=C. If its "
        "input files need commas, set LC_NUMERIC in [environment].");
  } else if (std::ranges::any_of(campaign.design.points, has_fraction)) {
    note(
        "Warning: the simulator runs in your locale, which has a decimal comma, so it may read a "
        "parameter's 1.5 as 1. Set LC_NUMERIC in [environment] to settle that.");
  }
}

/// Refuses a changed program before the bundle is touched.
void look_before_going_on(const Bundle& old, const Plan& plan) {
  const RecordIndex records(old, RecordReader::Depth::kHeaders);
  try {
    for (const std::string& backend : plan.backends)
      look_before_submitting(records, plan.campaign, backend);
  } catch (const ChangedFile& change) {
    // An update of the system must not bar a finished campaign from being merged another way.
    if (!plan.layout.listed_serials().without(records.done()).empty() || !change.is_of_system())
      throw;
  }
}

Revision try_and_tell(const Edit& edit, std::uint64_t workers) {
  std::optional<ProgressBar> bar("reruns");
  Revision revision =
      try_edit(edit, workers, [&](auto done, auto total) { bar->show(done, total); });
  bar.reset();
  if (!revision.changes.empty()) note(describe_revision(revision, edit.old.layout()));
  return revision;
}

/// A bundle that is up to date with the campaign file, and locked.
struct Prepared {
  BundleLock lock;
  bool changed;
  Bundle bundle;
};

Prepared prepare(const Arguments& arguments, const std::string& backend_option) {
  const Strings backends = arguments.backends(backend_option);
  arguments.workers();  // refused before anything is written
  ProgressBar bar("statuses");
  const BundleRequest request{
      .file = read_campaign(arguments.path("CAMPAIGN"), backend_tables()),
      .backends = backends,
      .database = arguments.database(),
      .progress = [&](auto done, auto total) { bar.show(done, total); },
      .before_going_on = look_before_going_on,
      .accepts_change = arguments.has("--accept-change"),
      .try_edit = [&](const Edit& edit) { return try_and_tell(edit, arguments.workers()); }};
  const BundlePaths paths(arguments.path("--out"));
  const bool was_there = path_exists(paths.root());
  prepare_bundle_folder(paths);
  BundleLock lock = BundleLock::with_folder(paths);
  bool changed = false;
  try {
    changed = write_bundle(request, paths, lock);
  } catch (...) {
    if (!was_there) remove_unfinished_bundle(request.file.campaign, paths, lock);
    throw;
  }
  Prepared prepared{std::move(lock), changed, Bundle(arguments.path("--out"))};
  note_decimal_comma(prepared.bundle.campaign());
  return prepared;
}

int emit(const Arguments& arguments) {
  const auto [lock, changed, bundle] = prepare(arguments, "--for");
  Tracker tracker(bundle, &lock, {.workers = arguments.workers()},
                  RecordReader::Depth::kEverything);
  tracker.look();
  const Serials serials =
      tracker.missing().without(bundle.layout().serials_of(tracker.active_jobs()));
  Submitter(tracker).emit(serials);
  print(formatted(
      "{0}: {1} in {2} for {3}.\nNext: mrip submit {0}, or where mrip is not installed, "
      "{0}/submit.sh\n",
      bundle.as_typed(), counted(serials.size(), "replication"),
      counted(bundle.layout().jobs_of(serials).size(), "job"), join(bundle.plan().backends, ", ")));
  return 0;
}

/// Runs what the campaign asks for, which with [stop] is decided as the results come in.
Ending supervise(Tracker& tracker) {
  ProgressBar bar("replications");
  std::size_t judged = tracker.records().witness_runs().size();
  std::string said = witness_warning(tracker.records());
  Supervisor supervisor(tracker, [&] {
    const std::size_t witnesses = tracker.records().witness_runs().size();
    if (std::exchange(judged, witnesses) != witnesses && said.empty()) {
      said = witness_warning(tracker.records());
      if (!said.empty())
        note(formatted("Warning: {}\nThe work goes on. To stop it: Ctrl-C, then mrip cancel {}",
                       said, tracker.bundle().as_typed()));
    }
    const std::uint64_t failed = tracker.records().failures().size();
    const std::uint64_t done = tracker.wanted().size() - tracker.missing().size();
    bar.show(done, tracker.wanted().size(), failed == 0 ? "" : formatted(", {} failed", failed));
    return has_enough_finished(tracker.records());
  });
  ResultTable table(tracker.records());
  Ending ending = Ending::kComplete;
  do {
    tracker.want(replications_to_run(tracker.records(), table));
    ending = supervisor.run();
  } while (
      ending == Ending::kComplete &&
      !replications_to_run(tracker.records(), table).without(tracker.records().done()).empty());
  if (ending != Ending::kInterrupted || tracker.traits().runs_here) supervisor.wind_down();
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

[[noreturn]] void explain_interruption(Tracker& tracker) {
  const std::string& folder = tracker.bundle().as_typed();
  if (tracker.traits().runs_here) {
    throw Error("interrupted with {} done; repeat the command to go on",
                counted(tracker.records().done().size(), "replication"));
  }
  throw Error(
      "interrupted, but the jobs go on. Repeat the command to wait for them, or stop them with: "
      "mrip cancel {}",
      folder);
}

[[noreturn]] void explain_early_failures(const Tracker& tracker) {
  const Bundle& bundle = tracker.bundle();
  const Serial first = tracker.records().failures().begin()->first;
  throw Error(
      "stopped early, because every replication so far has failed in the same way:\n  {}\nTo watch "
      "one fail: mrip replay {} {}",
      join(describe_failures(tracker.records(), tracker.missing()), "\n  "), bundle.as_typed(),
      bundle.layout().as_arguments(first));
}

int run(const Arguments& arguments) {
  const auto [lock, changed, bundle] = prepare(arguments, "--on");
  catch_stop_signals();
  {
    Tracker tracker(bundle, &lock, {.workers = arguments.workers(), .attended = true},
                    RecordReader::Depth::kEverything);
    tracker.records().set_foreign_files_aside();
    if (changed) tracker.discard_emitted();
    const Ending ending = supervise(tracker);
    if (ending == Ending::kInterrupted) explain_interruption(tracker);
    if (ending == Ending::kRefused) throw InputError("{}", tracker.records().refusals().back());
    if (ending == Ending::kFailingAlike) explain_early_failures(tracker);
    if (ending == Ending::kComplete) {
      rerun_if_suspect(tracker.records());
      tracker.tidy();
    }
    if (ending == Ending::kIncomplete && !tracker.states().lost.empty()) {
      note(formatted("Some jobs keep ending without results. {}", tracker.last_words()));
    }
  }
  release_stop_signals();
  merge_and_print(bundle, lock, false);
  return 0;
}

}  // namespace

std::vector<Command> campaign_commands() {
  const Option campaign{"CAMPAIGN", "", "The campaign file", Kind::kRequired};
  const Option out{"--out", "DIR", "The bundle: a new folder, or an earlier one to go on with",
                   Kind::kRequired};
  const Option workers{
      "-j", "N",
      "Workers: processes, MPI ranks, slots on each SSH host, or a scheduler's jobs at once"};
  const Option accept{"--accept-change", "",
                      "Go on after an edit, if a few finished replications give the same results",
                      Kind::kFlag};
  return {

      {"run",
       "Run a campaign and merge it; run again to resume",
       "mrip run campaign.toml --out dose --on slurm",
       {campaign, out,
        choice_option("--on", "BACKEND", backend_names(),
                      "default: local; or several, as in slurm,ssh"),
        workers, accept, database_option()},
       run},
      {"emit",
       "Write a campaign's bundle without submitting it",
       "mrip emit campaign.toml --for pbs --out dose",
       {campaign, out, choice_option("--for", "BACKEND", backend_names(), "", Kind::kRequired),
        workers, accept, database_option()},
       emit},
  };
}

}  // namespace mrip::cli
