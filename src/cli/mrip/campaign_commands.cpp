// mrip init | run | emit
#include <algorithm>

#include "command.h"
#include "mrip/backend/supervisor.h"
#include "mrip/base/folder.h"
#include "mrip/base/progress_bar.h"
#include "mrip/base/quoting.h"
#include "mrip/bundle/bundle_writer.h"
#include "mrip/campaign/campaign_reader.h"
#include "mrip/campaign/setting_rules.h"
#include "mrip/collect/selection.h"
#include "outcome.h"

namespace mrip::cli {
namespace {

using Kind = Option::Kind;
using Ending = Supervisor::Ending;

int init(const Arguments& arguments) {
  static const std::map<std::string, std::string_view> starter{
#include "embedded_starter.inc"
  };
  const Path folder = arguments.has("DIR") ? arguments.path("DIR") : "";
  for (const auto& [name, text] : starter) {
    if (path_exists(folder / name))
      throw InputError("{} exists already; name another folder", folder / name);
  }
  make_folders(folder);
  for (const auto& [name, text] : starter)
    write_file(folder / name, text, name.ends_with(".sh") ? kExecutableMode : kPlainMode);
  const std::string campaign = shell_word((folder / "campaign.toml").string());
  print(formatted("Wrote {0} and a toy simulator beside it.\nNext: mrip run {0} --out {1}\n",
                  campaign, shell_word((folder / "out").string())));
  return 0;
}

/// A bundle that is up to date with the campaign file, and locked.
struct Prepared {
  BundleLock lock;
  bool changed;
  Bundle bundle;
};

Prepared prepare(const Arguments& arguments, const std::string& backend_option) {
  const std::string backend = arguments.text(backend_option);
  if (arguments.has(backend_option) && std::ranges::count(backend_names(), backend) == 0) {
    throw InputError("{}: unknown back end {}; {}", backend_option, quote(backend),
                     suggest(backend, backend_names()));
  }
  arguments.workers();  // refused before anything is written
  ProgressBar bar("statuses");
  BundleRequest request{.campaign = read_campaign(arguments.path("CAMPAIGN")),
                        .backend = backend,
                        .database = arguments.database(),
                        .progress = [&](auto done, auto total) { bar.show(done, total); }};
  const BundlePaths paths(arguments.path("--out"));
  const bool was_there = path_exists(paths.root());
  prepare_bundle_folder(paths);
  BundleLock lock(paths);
  try {
    const bool changed = write_bundle(std::move(request), paths, lock);
    return {std::move(lock), changed, Bundle(arguments.path("--out"))};
  } catch (...) {
    if (!was_there) remove_tree(paths.root());
    throw;
  }
}

int emit(const Arguments& arguments) {
  const auto [lock, changed, bundle] = prepare(arguments, "--for");
  Tracker tracker(bundle, &lock, {.workers = arguments.workers()},
                  RecordReader::Depth::kEverything);
  tracker.look();
  const RangeSet serials =
      tracker.missing().without(bundle.layout().serials_of(tracker.active_jobs()));
  tracker.emit(serials);
  print(
      formatted("{0}: {1} in {2} for {3}.\nNext: mrip submit {0}, or where mrip is not installed, "
                "{0}/submit.sh\n",
                bundle.as_typed(), counted(serials.size(), "replication"),
                counted(bundle.layout().jobs_of(serials).size(), "job"), bundle.plan().backend));
  return 0;
}

/// Runs what the campaign asks for, which with [stop] is decided as the results come in.
Ending supervise(Tracker& tracker) {
  ProgressBar bar("replications");
  Supervisor supervisor(tracker, [&] {
    const std::uint64_t failed = tracker.survey().failures().size();
    const std::uint64_t done = tracker.survey().done().size();
    bar.show(done, done + tracker.missing().size(),
             failed == 0 ? "" : formatted(", {} failed", failed));
    return has_enough_finished(tracker.survey());
  });
  ResultTable table(tracker.survey());
  Ending ending = Ending::kComplete;
  do {
    tracker.want(replications_to_run(tracker.survey(), table));
    ending = supervisor.run();
  } while (ending == Ending::kComplete &&
           !replications_to_run(tracker.survey(), table).without(tracker.survey().done()).empty());
  if (ending != Ending::kInterrupted || tracker.traits().runs_here) supervisor.wind_down();
  return ending;
}

[[noreturn]] void explain_interruption(Tracker& tracker) {
  const std::string& folder = tracker.bundle().as_typed();
  if (tracker.traits().runs_here) {
    throw Error("interrupted with {} done; repeat the command to go on",
                counted(tracker.survey().done().size(), "replication"));
  }
  throw Error(
      "interrupted, but the jobs go on. Repeat the command to wait for them, or stop them with: "
      "mrip cancel {}",
      folder);
}

[[noreturn]] void explain_early_failures(const Tracker& tracker) {
  const Bundle& bundle = tracker.bundle();
  const std::uint64_t first = tracker.survey().failures().begin()->first;
  throw Error(
      "stopped early, because every replication so far has failed in the same way:\n  {}\nTo watch "
      "one fail: mrip replay {} {}",
      join(describe_failures(tracker.survey(), tracker.missing()), "\n  "), bundle.as_typed(),
      bundle.layout().as_arguments(first));
}

int run(const Arguments& arguments) {
  const auto [lock, changed, bundle] = prepare(arguments, "--on");
  catch_stop_signals();
  {
    Tracker tracker(bundle, &lock, {.workers = arguments.workers(), .attended = true},
                    RecordReader::Depth::kEverything);
    tracker.survey().set_foreign_files_aside();
    if (changed) tracker.discard_emitted();
    const Ending ending = supervise(tracker);
    if (ending == Ending::kInterrupted) explain_interruption(tracker);
    if (ending == Ending::kFailingAlike) explain_early_failures(tracker);
    if (ending == Ending::kComplete) tracker.tidy();
    if (ending == Ending::kIncomplete && !tracker.standing().lost.empty()) {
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
  return {
      {"init",
       "Write a commented campaign that runs as it is",
       "mrip init demo",
       {{"DIR", "", "Where (default: here)"}},
       init},
      {"run",
       "Run a campaign and merge it; run again to resume",
       "mrip run campaign.toml --out dose --on slurm",
       {campaign, out, choice_option("--on", "BACKEND", backend_names(), "default: local"), workers,
        database_option()},
       run},
      {"emit",
       "Write a campaign's bundle without submitting it",
       "mrip emit campaign.toml --for pbs --out dose",
       {campaign, out, choice_option("--for", "BACKEND", backend_names(), "", Kind::kRequired),
        workers, database_option()},
       emit},
  };
}

}  // namespace mrip::cli
