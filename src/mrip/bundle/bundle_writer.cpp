#include "mrip/bundle/bundle_writer.h"

#include <algorithm>
#include <array>

#include "mrip/base/error.h"
#include "mrip/base/files/folder.h"
#include "mrip/base/system/host.h"
#include "mrip/base/text/encoding.h"
#include "mrip/bundle/batch.h"
#include "mrip/bundle/growth.h"
#include "mrip/bundle/ledger_entry.h"
#include "mrip/bundle/record_index.h"
#include "mrip/bundle/seed_supply.h"
#include "mrip/bundle/sequel.h"
#include "mrip/bundle/status_pack.h"
#include "mrip/bundle/status_supply.h"
#include "mrip/campaign/diagnostics.h"
#include "mrip/status/ledger.h"

namespace mrip {
namespace {

bool has_contents(const Path& path, Checksum checksum) {
  return is_plain_file(path) && checksum_of_file(path) == checksum;
}

void write_input(const InputFile& input, const Path& source, const Path& target) {
  if (has_contents(target, input.checksum) && is_executable_file(target) == input.is_executable)
    return;
  make_folders(target.parent_path());
  AtomicFile copy(target, input.is_executable ? kExecutableMode : kPlainMode);
  if (input.is_template) {
    copy.write(decode_text(read_file(source, kMaxTemplateSize)));
  } else {
    copy.write_contents_of(File::open(source));
  }
  copy.commit(false);
  if (!has_contents(target, input.checksum))
    throw Error("{} changed while it was being copied; try again", source);
}

void remove_files(const std::vector<InputFile>& inputs, const Path& folder) {
  for (const InputFile& input : inputs) {
    Path path = folder / input.name;
    if (has_contents(path, input.checksum)) remove_tree(path);
    while ((path = path.parent_path()) != folder.parent_path()) remove_empty_folder(path);
  }
}

void remove_inputs(const Campaign& campaign, const BundlePaths& paths) {
  remove_files(campaign.files, paths.inputs());
  remove_files(campaign.converters, paths.converters());
}

std::vector<InputFile> files_given_up(std::vector<InputFile> files,
                                      const std::vector<InputFile>& kept) {
  std::erase_if(files, [&](const InputFile& file) {
    return std::ranges::count(kept, file.name, &InputFile::name) > 0;
  });
  return files;
}

/// The same name gets the same random numbers, which whoever copies a campaign file may not expect.
void warn_of_reused_name(const Campaign& campaign, const Path& database,
                         std::optional<Checksum> replaced) {
  const Store store(database, Store::Mode::kCreate);
  const Checksum experiment = Identity(campaign).experiment();
  const auto before = Ledger(store).exchange_experiment(campaign.name, experiment);
  if (!before || before == experiment || before == replaced || campaign.streams.first) return;
  tell(Code::kNameReused,
       formatted("a campaign with another command, files or parameters has used the name "
                 "{}, and this one gets the same {}, so their results are not independent. For "
                 "fresh ones, change 'name' and use a new --out.",
                 quote(campaign.name), campaign.streams.has_statuses ? "statuses" : "seeds"));
}

/// The ledger is to know the name by what the campaign file now says.
void note_revised_experiment(const Campaign& written, const Path& database) {
  if (!path_exists(database)) return;
  try {
    const Store store(database, Store::Mode::kCreate);
    Ledger(store).exchange_experiment(written.name, Identity(written).experiment());
  } catch (const Error&) {
    return;  // work goes on where the ledger is out of reach, and at worst it warns in vain
  }
}

/// Carries over what a bundle cannot change, and refuses a campaign that would not fit its records.
void continue_from(const Bundle& bundle, const CampaignFile& file, const BundleRequest& request,
                   Plan& plan) {
  const Plan& old = bundle.plan();
  Sequel sequel = sequel_of(bundle, file, request.accepts_change);
  plan.campaign = sequel.campaign;
  plan.seed_slots = old.seed_slots;
  plan.fingerprint = old.fingerprint;
  plan.revisions = old.revisions;
  plan.stretches = old.stretches;
  plan.token = old.token;
  plan.ledger = old.ledger;
  if (plan.backends.empty()) plan.backends = old.backends;
  if (request.accepts_change || !sequel.edit.changes.empty()) {
    Revision revision = request.try_edit(
        {bundle, file, plan.campaign, plan.backends.front(), std::move(sequel.edit)});
    if (!revision.changes.empty()) plan.revise(std::move(revision));
  }
  grow_layout(bundle, plan, sequel.listed);
}

/// After a first try in which nothing worked, the mended campaign has no results to be mixed with.
/// Returns the experiment that it has removed, if any.
std::optional<Checksum> start_over_if_all_failed(const Campaign& campaign,
                                                 const BundlePaths& paths) {
  if (!path_exists(paths.plan_file())) return std::nullopt;
  const Bundle old(paths.root());
  const std::vector<Batch> batches = load_batches(paths);
  const bool may_differ = !Identity(campaign).changes_since(Identity(old.campaign())).empty() ||
                          !old.campaign().outside_programs.empty();
  if (!may_differ || std::ranges::any_of(batches, &Batch::is_open)) return std::nullopt;
  const RecordIndex records(old, RecordReader::Depth::kHeaders);
  if (!records.done().empty() || records.failures().empty() || !records.flaws().empty())
    return std::nullopt;
  tell(Code::kStartsOver,
       formatted("Nothing had succeeded in {}, so it starts over with the changed campaign.",
                 paths.as_typed()));
  for (const Batch& batch : batches) {
    remove_batch(paths, batch);
    remove_tree(paths.log_of(batch.number));
  }
  for (const Path& path : paths.record_files_of(Jobs({0, old.layout().job_count()})))
    remove_tree(path);
  remove_inputs(old.campaign(), paths);
  remove_tree(paths.plan_file());
  remove_tree(paths.submit_script());
  return Identity(old.campaign()).experiment();
}

/// A command that was killed, or that has only just begun, leaves its lock and no plan.
bool is_begun_bundle(const BundlePaths& paths, const std::vector<Path>& entries) {
  const std::array ours{paths.lock_file(), paths.worker(),        paths.mpi_worker(),
                        paths.inputs(),    paths.inputs_parcel(), paths.statuses(),
                        paths.records(),   paths.batches(),       paths.logs(),
                        paths.work(),      paths.converters()};
  return path_exists(paths.lock_file()) && size_of_file(paths.lock_file()) == 0 &&
         (path_exists(paths.worker()) || std::ranges::all_of(entries, [&](const Path& entry) {
            return std::ranges::count(ours, entry) > 0 || entry.extension() == ".tmp";
          }));
}

}  // namespace

void prepare_bundle_folder(const BundlePaths& paths) {
  if (path_exists(paths.root()) && !is_folder(paths.root()))
    throw InputError("{} is not a folder", paths.as_typed());
  // The listing comes first, since another command may make its lock at any moment.
  if (const auto entries = list_folder(paths.root());
      !entries.empty() && !path_exists(paths.plan_file()) && !is_begun_bundle(paths, entries)) {
    throw InputError("{} is not empty and is not a bundle; choose another --out", paths.as_typed());
  }
  make_folders(paths.root());
}

bool write_bundle(const BundleRequest& request, const BundlePaths& paths,
                  const BundleLock& /*lock*/) {
  CampaignFile file = request.file;
  if (!file.campaign.streams.set.empty())
    file.campaign.streams.series = series_of_set(file, request.database);
  const auto replaced = start_over_if_all_failed(file.campaign, paths);
  Plan plan{file.campaign, {}, {}, request.backends, unique_token()};
  std::optional<Bundle> old;
  if (path_exists(paths.plan_file())) {
    continue_from(old.emplace(paths), file, request, plan);
    request.before_going_on(*old, plan);
  } else {
    if (plan.backends.empty()) plan.backends = {"local"};
    lay_out(plan);
    plan.fingerprint = Identity(plan.campaign).fingerprint();
  }

  install_program(file.worker.empty() ? sibling_program("mrip-worker") : file.worker,
                  paths.worker());
  const bool uses_ledger = !request.is_rehearsal && file.reserves;
  if (uses_ledger && old) enter_again(plan, request.database, paths);
  supply_seeds(plan, request);
  supply_statuses(plan, request, paths);
  // The old plan needs its own files until nothing else can be refused.
  const bool is_revised = old && old->plan().latest_edition() != plan.latest_edition();
  if (is_revised)
    remove_files(files_given_up(old->campaign().files, plan.campaign.files), paths.inputs());
  write_inputs(plan.campaign, file, paths, paths);
  if (old)
    remove_files(files_given_up(old->campaign().converters, plan.campaign.converters),
                 paths.converters());
  for (const InputFile& tool : plan.campaign.converters)
    write_input(tool, file.converter_sources.at(tool.name).path, paths.converters() / tool.name);
  if (uses_ledger && !old) {
    warn_of_reused_name(plan.campaign, request.database, replaced);
    note_ledger(plan, request.database, paths);
  }
  const std::string text = plan_text(plan);
  if (old && text == plan_text(old->plan())) return false;
  write_file(paths.plan_file(), text);
  if (uses_ledger && is_revised) note_revised_experiment(file.campaign, request.database);
  return true;
}

void write_inputs(const Campaign& campaign, const CampaignFile& file, const BundlePaths& old,
                  const BundlePaths& paths) {
  for (const InputFile& input : campaign.files)
    write_input(
        input,
        file.sources.contains(input.name) ? file.source_of(input) : old.inputs() / input.name,
        paths.inputs() / input.name);
}

void remove_unfinished_bundle(const Campaign& campaign, const BundlePaths& paths,
                              const BundleLock& /*lock*/) {
  if (path_exists(paths.plan_file())) return;
  remove_inputs(campaign, paths);
  remove_packs_beyond(paths, 0);
  remove_empty_folder(paths.statuses());
  remove_tree(paths.worker());
  if (list_folder(paths.root()).size() > 1) return;
  remove_tree(paths.lock_file());
  remove_empty_folder(paths.root());
}

void install_program(const Path& source, const Path& target) {
  if (!is_plain_file(source)) throw Error("{} is missing; install it beside mrip", source);
  write_input({"", false, true, 0, checksum_of_file(source)}, source, target);
}

}  // namespace mrip
