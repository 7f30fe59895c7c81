// mrip submit | progress | cancel | retry | fetch | upload
#include "command.h"
#include "mrip/base/text/json.h"
#include "mrip/bundle/bundle_writer.h"
#include "mrip/bundle/mirror.h"
#include "printer.h"

namespace mrip::cli {
namespace {

Study open(const Arguments& arguments) {
  return {arguments.path("DIR"),
          {.workers = arguments.workers(), .observer = [](const Event& event) {
             if (const auto* diagnostic = std::get_if<Diagnostic>(&event))
               print_diagnostic(*diagnostic);
           }}};
}

int submit_or_retry(const Arguments& arguments, bool retries) {
  Study study = open(arguments);
  const Bundle& bundle = study.bundle();
  const auto [taken, jobs_refused, refusal] = study.submit(retries);
  if (taken.jobs + jobs_refused == 0) {
    print("There is nothing to submit.\n" + standing_text(study.standing(), bundle));
    return 0;
  }
  print(formatted("Submitted {} in {} to {}.\nNext: mrip progress {}\n",
                  counted(taken.replications, "replication"), counted(taken.jobs, "job"),
                  join(bundle.plan().backends, ", "), bundle.as_typed()));
  if (jobs_refused == 0) return 0;
  throw Error(
      "{} not submitted. {}\nRepeat the command later, or let 'mrip run' submit them as there is "
      "room.",
      counted(jobs_refused, "job"), refusal);
}

int submit(const Arguments& arguments) { return submit_or_retry(arguments, false); }
int retry(const Arguments& arguments) { return submit_or_retry(arguments, true); }

int progress(const Arguments& arguments) {
  Study study = open(arguments);
  const Standing standing = study.standing();
  print(arguments.has("--json") ? json_text(standing_to_json(standing, study.bundle()))
                                : standing_text(standing, study.bundle()));
  return 0;
}

int cancel(const Arguments& arguments) {
  Study study = open(arguments);
  const auto [jobs, done, stopped_a_command] = study.cancel();
  if (stopped_a_command) print("The command that was at work has stopped.\n");
  print(formatted("Cancelled {}, and kept {} done.\nTo go on later: mrip retry {}\n",
                  counted(jobs, "job"), counted(done, "replication"), study.bundle().as_typed()));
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
  Study study = open(arguments);
  const Standing standing = study.fetch();
  print(standing_text(standing, study.bundle()));
  return standing.is_out_of_reach ? 1 : 0;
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
