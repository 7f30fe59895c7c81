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
#include "mrip/bundle/status_pack.h"
#include "mrip/bundle/status_supply.h"
#include "mrip/campaign/inputs_reader.h"
#include "mrip/status/ledger.h"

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

bool is_in_litter(const InputFile& file, const Campaign& campaign) {
  std::string folder;
  for (const std::string_view part : split(file.name, '/')) {
    const auto is_beside = [&](const std::string& name) {
      return std::ranges::count(campaign.files, folder + name, &InputFile::name) > 0;
    };
    if (!folder.empty() && is_litter(std::string(part), is_beside)) return true;
    (folder += part) += '/';
  }
  return false;
}

/// Earlier releases shipped old outputs and editors' files along with their folder, and the first
/// shipped fewer scripts unasked.
Campaign as_shipped_today(const Campaign& stored, Campaign& now) {
  const auto lacks = [](const Campaign& campaign, const InputFile& file) {
    return std::ranges::count(campaign.files, file.name, &InputFile::name) == 0;
  };
  Campaign old = stored;
  std::erase_if(old.files, [&](const InputFile& file) {
    return lacks(now, file) && (now.is_output(file.name) || is_in_litter(file, stored));
  });
  if (!old.environment.sets_threads)
    std::erase_if(now.files,
                  [&](const InputFile& file) { return file.is_implied && lacks(old, file); });
  return old;
}

void remove_inputs(const Campaign& campaign, const BundlePaths& paths) {
  for (const InputFile& input : campaign.files) {
    Path path = paths.inputs() / input.name;
    if (has_contents(path, input.checksum)) remove_tree(path);
    while ((path = path.parent_path()) != paths.root()) remove_empty_folder(path);
  }
}

/// The same name gets the same random numbers, which whoever copies a campaign file may not expect.
void warn_of_reused_name(const Campaign& campaign, const Path& database,
                         std::optional<Checksum> replaced) {
  const Store store(database, Store::Mode::kCreate);
  const Checksum experiment = experiment_of(campaign);
  const auto before = Ledger(store).exchange_experiment(campaign.name, experiment);
  if (!before || before == experiment || before == replaced || campaign.streams.first) return;
  note(
      formatted("Warning: a campaign with another command, files or parameters has used the name "
                "{}, and this one gets the same {}, so their results are not independent. For "
                "fresh ones, change 'name' and use a new --out.",
                quote(campaign.name), campaign.streams.has_statuses ? "statuses" : "seeds"));
}

/// A profile may have been corrected since the bundle began, and the bundle keeps its random
/// numbers.
void keep_profiles_seeds(const Campaign& old, Campaign& campaign) {
  if (campaign.simulator.empty() || old.simulator != campaign.simulator) return;
  if (Natural& spacing = campaign.streams.series.spacing; campaign.streams.has_profiles_spacing) {
    if (old.streams.series.spacing < spacing)
      note(
          formatted("Warning: the bundle keeps its spacing, which is too narrow if the simulator "
                    "takes further streams from its own; see: mrip simulators {}",
                    campaign.simulator));
    spacing = old.streams.series.spacing;
  }
  if (!old.holds_seeds() || !campaign.holds_seeds()) return;
  Seeds& seeds = *campaign.seeds;
  const SeedScheme today = seeds.scheme;
  const auto keep = [&](const char* key, auto& member, const auto& before) {
    if (std::ranges::count(seeds.stated, key) == 0) member = before;
  };
  keep("min", seeds.scheme.min, old.seeds->scheme.min);
  keep("max", seeds.scheme.max, old.seeds->scheme.max);
  keep("stride", seeds.scheme.stride, old.seeds->scheme.stride);
  keep("order", seeds.scheme.order, old.seeds->scheme.order);
  keep("count", seeds.count, old.seeds->count);
  if (seeds.scheme.order == SeedOrder::kConsecutive) seeds.scheme.key = 0;
  if (seeds.scheme != today) seeds.guarantee = std::min(seeds.guarantee, old.seeds->guarantee);
}

/// Earlier releases left a placeholder with a format as text.
void keep_unfilled_formats(const Bundle& old, Campaign& campaign) {
  if (old.campaign().environment.fills_formats || !campaign.environment.fills_formats) return;
  campaign.environment.fills_formats = false;
  if (identity_changes(old.campaign(), campaign).empty())
    note(formatted(
        "Warning: {} began when mrip did not fill in placeholders such as {{x:10.6f}} and {{x?}}, "
        "so they reach the simulator as text. If they are meant as placeholders, its results are "
        "wrong: choose another --out.",
        old.as_typed()));
}

/// Carries over what a bundle cannot change, and refuses a campaign that would not fit its records.
void continue_from(const Bundle& bundle, Plan& plan) {
  const Plan& old = bundle.plan();
  const BundlePaths& paths = bundle;
  Campaign& campaign = plan.campaign;
  Campaign before = as_shipped_today(old.campaign, campaign);
  const std::vector<Point> listed = join_designs(before, campaign);
  keep_profiles_seeds(before, campaign);
  keep_unfilled_formats(bundle, campaign);
  Strings changes = identity_changes(before, campaign);
  const auto had = [&](Point point) { return old.layout.replications_of(point).size(); };
  if (const auto cut = std::ranges::find_if(
          listed, [&](Point point) { return campaign.replications_at(point) < had(point); });
      cut != listed.end())
    changes.push_back(
        formatted("the number of replications (it can only grow, from {})", had(*cut)));
  if (!changes.empty()) {
    throw InputError(
        "{} holds a different campaign, and their results must not be mixed. Changed: {}.\n"
        "Undo the change, choose another --out, or delete {} to start again.",
        paths.as_typed(), join(changes, ", "), paths.as_typed());
  }
  campaign.outside_programs = old.campaign.outside_programs;
  std::erase_if(campaign.outside_programs, [&](const OutsideProgram& program) {
    return std::ranges::count(campaign.jobs.unwatched, program.name) > 0;
  });
  campaign.environment = old.campaign.environment;
  // What has finished stays finished, until [stop] itself is changed.
  Settings unmarked = campaign.stop;
  unmarked.values.erase(std::string(kStopRuleKey));
  if (unmarked.values == old.campaign.stop.values) campaign.stop = unmarked;
  plan.seed_slots = old.seed_slots;
  plan.fingerprint = old.fingerprint;
  plan.stretches = old.stretches;
  plan.token = old.token;
  plan.ledger = old.ledger;
  if (plan.backends.empty()) plan.backends = old.backends;
  grow_layout(bundle, plan, listed);
}

/// After a first try in which nothing worked, the mended campaign has no results to be mixed with.
/// Returns the experiment that it has removed, if any.
std::optional<Checksum> start_over_if_all_failed(const Campaign& campaign,
                                                 const BundlePaths& paths) {
  if (!path_exists(paths.plan_file())) return std::nullopt;
  const Bundle old(paths.root());
  const std::vector<Batch> batches = load_batches(paths);
  const bool may_differ = !identity_changes(old.campaign(), campaign).empty() ||
                          !old.campaign().outside_programs.empty();
  if (!may_differ || std::ranges::any_of(batches, &Batch::is_open)) return std::nullopt;
  const RecordIndex records(old, RecordReader::Depth::kHeaders);
  if (!records.done().empty() || records.failures().empty() || !records.flaws().empty())
    return std::nullopt;
  note(formatted("Nothing had succeeded in {}, so it starts over with the changed campaign.",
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
  return experiment_of(old.campaign());
}

/// A command that was killed, or that has only just begun, leaves its lock and no plan.
bool is_begun_bundle(const BundlePaths& paths, const std::vector<Path>& entries) {
  const std::array ours{
      paths.lock_file(), paths.worker(),  paths.mpi_worker(), paths.inputs(), paths.inputs_parcel(),
      paths.statuses(),  paths.records(), paths.batches(),    paths.logs(),   paths.work()};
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
  Plan plan{request.campaign, {}, {}, request.backends, unique_token()};
  Campaign& campaign = plan.campaign;
  if (!campaign.streams.set.empty())
    campaign.streams.series = series_of_set(campaign.streams, request.database);
  const auto replaced = start_over_if_all_failed(campaign, paths);
  std::string old_text;
  if (path_exists(paths.plan_file())) {
    const Bundle old(paths.root());
    old_text = plan_text(old.plan());
    continue_from(old, plan);
    request.before_going_on(old, plan);
  } else {
    if (plan.backends.empty()) plan.backends = {"local"};
    lay_out(plan);
    plan.fingerprint = fingerprint_of(campaign);
  }

  install_program(
      campaign.jobs.worker.empty() ? sibling_program("mrip-worker") : campaign.jobs.worker,
      paths.worker());
  for (const InputFile& input : campaign.files) write_input(input, paths.inputs() / input.name);
  const bool uses_ledger = !request.is_rehearsal && campaign.streams.reserve;
  if (uses_ledger && !old_text.empty()) enter_again(plan, request.database, paths);
  supply_seeds(plan, request);
  supply_statuses(plan, request, paths);
  if (uses_ledger && old_text.empty()) {
    warn_of_reused_name(campaign, request.database, replaced);
    note_ledger(plan, request.database, paths);
  }
  const std::string text = plan_text(plan);
  if (text != old_text) write_file(paths.plan_file(), text);
  return text != old_text;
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
  write_input({"", false, true, 0, checksum_of_file(source), source}, target);
}

}  // namespace mrip
