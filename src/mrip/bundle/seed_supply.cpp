#include "mrip/bundle/seed_supply.h"

#include <algorithm>

#include "mrip/bundle/status_supply.h"
#include "mrip/status/seed_ledger.h"

namespace mrip {
namespace {

bool begins_with(const std::vector<Range>& all, const std::vector<Range>& start) {
  if (start.empty()) return true;
  const std::size_t last = start.size() - 1;
  return last < all.size() && std::equal(start.begin(), start.end() - 1, all.begin()) &&
         all[last].begin == start[last].begin && all[last].end >= start[last].end;
}

}  // namespace

void supply_seeds(Plan& plan, const BundleRequest& request, const BundlePaths& paths) {
  const Campaign& campaign = plan.campaign;
  if (!campaign.holds_seeds()) return;
  const SeedScheme& scheme = campaign.seeds->scheme;
  const std::uint64_t count = plan.layout.position_count() * campaign.seeds->count;
  std::uint64_t held = 0;
  for (const Range slots : plan.seed_slots) held += slots.size();
  if (held >= count) return;

  std::optional<std::uint64_t> first;
  if (campaign.streams.first)
    first = campaign.seeds->count * at_place("streams.first", [&] {
              return parse_count(campaign.streams.first->string(), 0,
                                 scheme.slots() / campaign.seeds->count);
            });
  if (request.is_rehearsal || !campaign.streams.reserve) {
    require_slots(scheme, first.value_or(0) + count);
    plan.seed_slots = {{first.value_or(0), first.value_or(0) + count}};
    return;
  }
  const Store store(request.database, Store::Mode::kCreate);
  const SeedLedger ledger(store);
  // A ledger that never saw the campaign does not know who holds the seeds after its own.
  if (!first && held > 0 &&
      std::ranges::count(ledger.entries(), campaign.name, &SeedLedgerEntry::campaign) == 0)
    refuse_database(request, paths);
  const std::vector<Range> slots = ledger.claim(campaign.name, scheme, count, first);
  if (!begins_with(slots, plan.seed_slots)) refuse_database(request, paths);
  if (first && !campaign.streams.has_statuses)
    warn_of_sharers(ledger.sharers(campaign.name, scheme, slots.front()), "seeds");
  plan.seed_slots = slots;
}

}  // namespace mrip
