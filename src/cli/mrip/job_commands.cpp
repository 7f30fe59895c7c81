// mrip submit | progress | cancel | retry | fetch | upload
#include "command.h"
#include "mrip/backend/submitter.h"
#include "mrip/backend/tracker.h"
#include "mrip/base/files/folder.h"
#include "mrip/bundle/bundle_writer.h"
#include "mrip/bundle/mirror.h"
#include "outcome.h"

namespace mrip::cli {
namespace {

using Depth = RecordReader::Depth;

/// A bundle, locked and looked at.
struct Session {
  explicit Session(const Arguments& arguments)
      : bundle(arguments.path("DIR")),
        lock(bundle),
        deployment(bundle, {.workers = arguments.workers()}, {.tell = note}),
        tracker(deployment, &lock, Depth::kEverything) {
    look_at_campaign(tracker);
    for (const std::string& remark : tracker.remarks()) note(remark);
  }

  /// Replications that no job is working on.
  ListedSerials idle(const ListedSerials& serials) const {
    return serials.without(tracker.pending_jobs());
  }

  Bundle bundle;
  BundleLock lock;
  Deployment deployment;
  Tracker tracker;
};

int submit_serials(Session& session, const ListedSerials& serials) {
  const Bundle& bundle = session.bundle;
  if (serials.empty()) {
    print("There is nothing to submit.\n" + progress_text(session.tracker));
    return 0;
  }
  const auto [jobs, refusal] = Submitter(session.deployment, session.tracker).submit_all(serials);
  print(formatted("Submitted {} in {} to {}.\nNext: mrip progress {}\n",
                  counted(serials.within(jobs).size(), "replication"), counted(jobs.size(), "job"),
                  join(bundle.plan().backends, ", "), bundle.as_typed()));
  if (!refusal) return 0;
  throw Error(
      "{} not submitted. {}\nRepeat the command later, or let 'mrip run' submit them as there is "
      "room.",
      counted(serials.jobs().without(jobs).size(), "job"), refusal->words);
}

int submit(const Arguments& arguments) {
  Session session(arguments);
  return submit_serials(session, session.tracker.states().unsubmitted);
}

int retry(const Arguments& arguments) {
  Session session(arguments);
  session.tracker.records().set_foreign_files_aside();
  return submit_serials(session, session.idle(session.tracker.missing()));
}

int progress(const Arguments& arguments) {
  const Bundle bundle(arguments.path("DIR"));
  // If 'mrip run' holds the lock, it does the fetching.
  const auto lock = BundleLock::if_free(bundle);
  Deployment deployment(bundle, {}, {.tell = note});
  Tracker tracker(deployment, lock ? &*lock : nullptr, Depth::kSmallParts);
  look_at_campaign(tracker);
  print(arguments.has("--json") ? progress_json(tracker) : progress_text(tracker));
  return 0;
}

int cancel(const Arguments& arguments) {
  Session session(arguments);
  const Jobs jobs = session.tracker.cancel().within(session.tracker.missing().jobs());
  session.tracker.confirm_cancel();
  print(formatted("Cancelled {}, and kept {} done.\nTo go on later: mrip retry {}\n",
                  counted(jobs.size(), "job"),
                  counted(session.tracker.records().done().size(), "replication"),
                  session.bundle.as_typed()));
  return 0;
}

int fetch_from_url(const Arguments& arguments) {
  RemoteFolder remote(arguments.text("--from"));
  const BundlePaths paths(arguments.path("DIR"));
  prepare_bundle_folder(paths);
  const std::uint64_t count = download_bundle(remote, paths, BundleLock(paths));
  print(formatted("Fetched {} from {}\nNext: mrip merge {}\n", counted(count, "file"), remote,
                  paths.as_typed()));
  return 0;
}

int fetch(const Arguments& arguments) {
  if (arguments.has("--from")) return fetch_from_url(arguments);
  Session session(arguments);
  if (session.tracker.missing().empty() && session.tracker.active_jobs().empty())
    session.tracker.tidy();
  print(progress_text(session.tracker));
  return session.tracker.is_out_of_reach() ? 1 : 0;
}

int upload(const Arguments& arguments) {
  const Bundle bundle(arguments.path("DIR"));
  RemoteFolder remote(arguments.text("URL"));
  const std::uint64_t count = upload_bundle(bundle, remote);
  print(formatted("Uploaded {0} to {1}\nElsewhere: mrip fetch DIR --from {1}\n",
                  counted(count, "new file"), remote));
  return 0;
}

}  // namespace

std::vector<Command> job_commands() {
  const Option workers{"-j", "N", "Workers, as for 'mrip run'"};
  return {
      {"submit",
       "Submit a bundle's jobs, and return at once",
       "mrip submit dose",
       {bundle_argument(), workers},
       submit},
      {"progress",
       "Show what is done, running, queued, failed and lost",
       "mrip progress dose",
       {bundle_argument(), {"--json", "", "Print JSON", Option::Kind::kFlag}},
       progress},
      {"cancel",
       "Stop a bundle's jobs, and keep what they finished",
       "mrip cancel dose",
       {bundle_argument()},
       cancel},
      {"retry",
       "Submit what is missing again, with the same statuses",
       "mrip retry dose",
       {bundle_argument(), workers},
       retry},
      {"fetch",
       "Bring records home from SSH hosts, a grid or a URL",
       "mrip fetch dose",
       {bundle_argument(), {"--from", "URL", "Where 'mrip upload' put them; DIR may then be new"}},
       fetch},
      {"upload",
       "Put a bundle's results at a URL",
       "mrip upload dose sftp://host/data/dose",
       {bundle_argument(),
        {"URL", "", "A folder: http(s), ftp(s), ftpes, sftp or file", Option::Kind::kRequired}},
       upload},
  };
}

}  // namespace mrip::cli
