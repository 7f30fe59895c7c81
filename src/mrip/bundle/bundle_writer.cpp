#include "mrip/bundle/bundle_writer.h"

#include <algorithm>

#include "mrip/base/encoding.h"
#include "mrip/base/error.h"
#include "mrip/base/folder.h"
#include "mrip/base/host.h"
#include "mrip/bundle/batch.h"
#include "mrip/bundle/status_supply.h"
#include "mrip/bundle/survey.h"

namespace mrip {
namespace {

bool has_contents(const Path& path, Checksum checksum) {
  return is_plain_file(path) && checksum_of_file(path) == checksum;
}

void write_input(const InputFile& input, const Path& target) {
  if (has_contents(target, input.checksum) && is_executable_file(target) == input.is_executable)
    return;
  make_folders(target.parent_path());
  AtomicFile copy(target, input.is_executable ? kExecutableMode : kPlainMode);
  if (input.is_template) {
    copy.write(decode_text(read_file(input.source, kMaxTemplateSize)));
  } else {
    copy.write_contents_of(File::open(input.source));
  }
  copy.commit(false);
  if (!has_contents(target, input.checksum))
    throw Error("{} changed while it was being copied; try again", input.source);
}

/// Carries over what a bundle cannot change, and refuses a campaign that would not fit its records.
void continue_from(const Plan& old, Plan& plan, const BundlePaths& paths) {
  Campaign& campaign = plan.campaign;
  Strings changes = identity_changes(old.campaign, campaign);
  if (campaign.jobs.size != 0 && campaign.jobs.size != old.campaign.jobs.size) {
    changes.push_back(formatted("the job size (it was {})", old.campaign.jobs.size));
  }
  if (campaign.replications < old.campaign.replications) {
    changes.push_back(formatted("the number of replications (it can only grow, from {})",
                                old.campaign.replications));
  }
  if (!changes.empty()) {
    throw InputError(
        "{} holds a different campaign, and their results must not be mixed. Changed: {}.\n"
        "Undo the change, choose another --out, or delete {} to start again.",
        paths.as_typed(), join(changes, ", "), paths.as_typed());
  }
  campaign.jobs.size = old.campaign.jobs.size;
  campaign.outside_programs = old.campaign.outside_programs;
  plan.fingerprint = old.fingerprint;
  plan.stretches = old.stretches;
  plan.token = old.token;
  if (plan.backend.empty()) plan.backend = old.backend;
}

/// After a first try in which nothing worked, the mended campaign has no results to be mixed with.
void start_over_if_all_failed(const Campaign& campaign, const BundlePaths& paths) {
  if (!path_exists(paths.plan_file())) return;
  const Bundle old(paths.root());
  const std::vector<Batch> batches = load_batches(paths);
  if (identity_changes(old.campaign(), campaign).empty() ||
      std::ranges::any_of(batches, &Batch::is_open))
    return;
  const Survey survey(old, RecordReader::Depth::kHeaders);
  if (!survey.done().empty() || survey.failures().empty() || !survey.flaws().empty()) return;
  note(formatted("Nothing had succeeded in {}, so it starts over with the changed campaign.",
                 paths.as_typed()));
  for (const Batch& batch : batches) remove_batch(paths, batch.number);
  for (const Path& path : paths.record_files()) remove_tree(path);
  for (const Path& path : {paths.plan_file(), paths.inputs(), paths.logs(), paths.submit_script()})
    remove_tree(path);
}

}  // namespace

void prepare_bundle_folder(const BundlePaths& paths) {
  if (path_exists(paths.root()) && !is_folder(paths.root()))
    throw InputError("{} is not a folder", paths.as_typed());
  // The listing comes first, since another command may make its lock at any moment.
  if (!list_folder(paths.root()).empty() && !path_exists(paths.plan_file()) &&
      !path_exists(paths.lock_file())) {
    throw InputError("{} is not empty and is not a bundle; choose another --out", paths.as_typed());
  }
  make_folders(paths.root());
}

bool write_bundle(BundleRequest request, const BundlePaths& paths, const BundleLock& /*lock*/) {
  Plan plan{std::move(request.campaign), {}, {}, request.backend, unique_token()};
  Campaign& campaign = plan.campaign;
  if (!campaign.streams.set.empty())
    campaign.streams.series = series_of_set(campaign.streams, request.database);
  start_over_if_all_failed(campaign, paths);
  std::string old_text;
  if (path_exists(paths.plan_file())) {
    const Plan old = Bundle(paths.root()).plan();
    old_text = plan_text(old);
    continue_from(old, plan, paths);
  } else {
    if (campaign.jobs.size == 0)
      campaign.jobs.size = default_job_size(campaign.replications * campaign.design.points.size(),
                                            !campaign.stop.values.empty());
    if (plan.backend.empty()) plan.backend = "local";
    plan.fingerprint = fingerprint_of(campaign);
  }
  if (plan.layout().jobs() > kMaxJobs) {
    throw InputError(
        "with the job size of {}, there would be more than {} jobs; choose another --out",
        paths.as_typed(), kMaxJobs);
  }

  install_program(
      campaign.jobs.worker.empty() ? sibling_program("mrip-worker") : campaign.jobs.worker,
      paths.worker());
  for (const InputFile& input : campaign.files) write_input(input, paths.inputs() / input.name);
  supply_statuses(plan, request, paths);
  const std::string text = plan_text(plan);
  if (text != old_text) write_file(paths.plan_file(), text);
  return text != old_text;
}

void install_program(const Path& source, const Path& target) {
  if (!is_plain_file(source)) throw Error("{} is missing; install it beside mrip", source);
  write_input({"", false, true, 0, checksum_of_file(source), source}, target);
}

}  // namespace mrip
