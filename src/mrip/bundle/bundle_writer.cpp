#include "mrip/bundle/bundle_writer.h"

#include <algorithm>

#include "mrip/base/encoding.h"
#include "mrip/base/error.h"
#include "mrip/base/folder.h"
#include "mrip/base/host.h"
#include "mrip/bundle/status_pack.h"
#include "mrip/status/ledger.h"
#include "mrip/status/status_writer.h"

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

/// The statuses at `positions`, as stretches of the series.
std::vector<Stretch> cut(const std::vector<Stretch>& stretches, Range positions) {
  std::vector<Stretch> pieces;
  std::uint64_t start = 0;
  for (const Stretch& stretch : stretches) {
    const std::uint64_t begin = std::max(start, positions.begin);
    const std::uint64_t end = std::min(start + stretch.count, positions.end);
    if (begin < end) pieces.push_back({stretch.first + (begin - start), end - begin});
    start += stretch.count;
  }
  return pieces;
}

void write_pack(const Store& store, const Claim& claim, const Plan& plan, Range positions,
                const BundleRequest& request, const BundlePaths& paths) {
  AtomicFile file(paths.statuses() / pack_name(positions));
  PackWriter pack(claim.series.generator, positions,
                  [&](std::string_view bytes) { file.write(bytes); });
  const auto add = [&](WordSpan words) {
    pack.add(words);
    request.progress(pack.checksums().size(), positions.size());
  };
  for (const Stretch& piece : cut(plan.stretches, positions)) {
    if (claim.set) {
      const std::uint64_t first = piece.first.to_uint64().value();
      store.read(*claim.set, {first, first + piece.count}, add);
    } else {
      compute_statuses(claim.series, piece, usable_cores(), add);
    }
  }
  if (!request.is_rehearsal) Ledger(store).confirm(claim, pack.checksums());
  file.commit();
}

/// The first statuses that there are, over again if a set has too few.
std::vector<Stretch> rehearsal_stretches(const Store& store, const Claim& claim) {
  if (!claim.set) return {{0, claim.count}};
  const auto indices = store.indices(*claim.set).slice({0, claim.count}).members();
  if (indices.size() < 2)
    throw InputError("the set {} needs at least two statuses", quote(claim.set->name));
  std::vector<Stretch> stretches;
  while (stretches.size() < claim.count)
    stretches.push_back({indices[stretches.size() % indices.size()], 1});
  return stretches;
}

[[noreturn]] void refuse_database(const BundleRequest& request, const BundlePaths& paths) {
  throw InputError(
      "the ledger in {} does not hold the statuses of {}; name the database that it was made with "
      "in --db",
      request.database, paths.as_typed());
}

void write_statuses(Plan& plan, const BundleRequest& request, const BundlePaths& paths) {
  const Streams& streams = plan.campaign.streams;
  const std::uint64_t count = plan.layout().positions();
  std::uint64_t held = 0;
  for (const Stretch& stretch : plan.stretches) held += stretch.count;
  // Packs beyond the old plan are left from an interrupted command, perhaps for other statuses.
  remove_packs_beyond(paths, held);
  const RangeSet lacking = RangeSet({0, count}).without(packed_positions(paths));
  if (lacking.empty()) return;

  require_room_for_statuses(paths.root(), streams.series, lacking.size());
  const bool needs_database = !request.is_rehearsal || !streams.set.empty();
  const Store store(needs_database ? request.database : paths.root() / "rehearsal.db",
                    Store::Mode::kCreate);
  Claim claim{plan.campaign.name, streams.series, count, streams.first};
  if (!streams.set.empty()) claim.set = store.set(streams.set);
  // A ledger that never saw the campaign does not know who holds the statuses after its own.
  const bool is_stranger =
      held > 0 && count > held &&
      std::ranges::count(Ledger(store).holdings(), claim.campaign, &Holding::campaign) == 0;
  if (is_stranger) refuse_database(request, paths);
  const std::vector<Stretch> stretches =
      request.is_rehearsal ? rehearsal_stretches(store, claim) : Ledger(store).claim(claim);
  if (cut(stretches, {0, held}) != plan.stretches) refuse_database(request, paths);
  plan.stretches = stretches;
  make_folders(paths.statuses());
  for (const Range positions : lacking.ranges())
    write_pack(store, claim, plan, positions, request, paths);
}

}  // namespace

void prepare_bundle_folder(const BundlePaths& paths) {
  if (path_exists(paths.root()) && !is_folder(paths.root()))
    throw InputError("{} is not a folder", paths.as_typed());
  if (!path_exists(paths.plan_file()) && !path_exists(paths.lock_file()) &&
      !list_folder(paths.root()).empty()) {
    throw InputError("{} is not empty and is not a bundle; choose another --out", paths.as_typed());
  }
  make_folders(paths.root());
}

bool write_bundle(BundleRequest request, const BundlePaths& paths, const BundleLock& /*lock*/) {
  Plan plan{std::move(request.campaign), {}, {}, request.backend, unique_token()};
  Campaign& campaign = plan.campaign;
  if (!campaign.streams.set.empty()) {
    campaign.streams.series =
        Store(request.database, Store::Mode::kMustExist).set(campaign.streams.set).series;
    find_status_writer(campaign.streams.series.generator, campaign.streams.format);
  }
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
  write_statuses(plan, request, paths);
  const std::string text = plan_text(plan);
  if (text != old_text) write_file(paths.plan_file(), text);
  return text != old_text;
}

void install_program(const Path& source, const Path& target) {
  if (!is_plain_file(source)) throw Error("{} is missing; install it beside mrip", source);
  write_input({"", false, true, 0, checksum_of_file(source), source}, target);
}

}  // namespace mrip
