#include "mrip/bundle/status_supply.h"

#include <algorithm>

#include "mrip/base/files/folder.h"
#include "mrip/base/system/host.h"
#include "mrip/bundle/status_pack.h"
#include "mrip/campaign/diagnostics.h"
#include "mrip/status/catalogue.h"
#include "mrip/status/ledger.h"
#include "mrip/status/status_writer.h"

namespace mrip {
namespace {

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
  if (!request.is_rehearsal && request.file.reserves)
    Ledger(store).confirm(claim, pack.checksums());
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

/// The catalogue is asked only if the database's own statuses are not enough.
std::vector<Stretch> claim_stretches(const Store& store, Claim claim, const CampaignFile& file) {
  const Streams& streams = file.campaign.streams;
  if (!file.reserves) return {{*streams.first, claim.count}};
  try {
    return Ledger(store).claim(claim);
  } catch (const InputError&) {
    if (file.catalogue.empty()) throw;
  }
  claim.obtainable = CatalogueSet(file.catalogue, streams.set).indices();
  return Ledger(store).claim(claim);
}

void pull_lacking(const Store& store, const Plan& plan, const BundleRequest& request) {
  const Streams& streams = plan.campaign.streams;
  RangeSet lacking;
  for (const Stretch& stretch : plan.stretches) {
    const std::uint64_t first = parse_count(stretch.first.string(), 0, INT64_MAX / 2);
    lacking.insert({first, first + stretch.count});
  }
  lacking = lacking.without(store.indices(store.set(streams.set)));
  if (lacking.empty() || request.file.catalogue.empty()) return;
  CatalogueSet(request.file.catalogue, streams.set)
      .pull(lacking, request.database, usable_cores(), request.progress);
}

}  // namespace

Series series_of_set(const CampaignFile& file, const Path& database) {
  const Streams& streams = file.campaign.streams;
  if (!file.catalogue.empty() && !Store(database, Store::Mode::kCreate).find(streams.set)) {
    // Enough for 'mrip check'; a run pulls its own stretch when the ledger has chosen it.
    CatalogueSet remote(file.catalogue, streams.set);
    remote.pull(remote.indices().slice({0, 6}), database, 1, [](auto, auto) {});
  }
  Series series = Store(database, Store::Mode::kMustExist).set(streams.set).series;
  find_status_writer(series.generator, streams.format);
  return series;
}

void supply_statuses(Plan& plan, const BundleRequest& request, const BundlePaths& paths) {
  const Streams& streams = plan.campaign.streams;
  if (!streams.has_statuses) return;
  const std::uint64_t count = plan.layout.position_count();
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
  claim.held = plan.stretches;
  const std::vector<Stretch> stretches = request.is_rehearsal
                                             ? rehearsal_stretches(store, claim)
                                             : claim_stretches(store, claim, request.file);
  if (streams.first && request.file.reserves && !request.is_rehearsal)
    warn_of_sharers(Ledger(store).sharers(claim), "statuses");
  plan.stretches = stretches;
  if (claim.set) pull_lacking(store, plan, request);
  make_folders(paths.statuses());
  for (const Range positions : lacking.ranges())
    write_pack(store, claim, plan, positions, request, paths);
}

void warn_of_sharers(const Strings& campaigns, std::string_view what) {
  if (campaigns.empty()) return;
  Strings names;
  std::ranges::transform(campaigns, std::back_inserter(names), quote);
  tell(Code::kStreamsShared,
       formatted(
           "with 'first' in [streams], this campaign's {} overlap those of the campaign {}, so "
           "their results are not independent. For fresh ones, leave out 'first' and use a new "
           "--out.",
           what, join(names, ", ")));
}

}  // namespace mrip
