#include "mrip/bundle/seed_supply.h"

#include <algorithm>

#include "mrip/bundle/status_supply.h"
#include "mrip/status/seed_ledger.h"

namespace mrip {

void supply_seeds(Plan& plan, const BundleRequest& request) {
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
  if (request.is_rehearsal || !request.file.reserves) {
    require_slots(scheme, first.value_or(0) + count);
    plan.seed_slots = {{first.value_or(0), first.value_or(0) + count}};
    return;
  }
  const Store store(request.database, Store::Mode::kCreate);
  const SeedLedger ledger(store);
  const std::vector<Range> slots =
      ledger.claim(campaign.name, scheme, count, first, plan.seed_slots);
  if (first && !campaign.streams.has_statuses)
    warn_of_sharers(ledger.sharers(campaign.name, scheme, slots.front()), "seeds");
  plan.seed_slots = slots;
}

}  // namespace mrip
