#include "mrip/bundle/starts.h"

#include <algorithm>
#include <tuple>

#include "mrip/base/numbers/bytes.h"

namespace mrip {

Starts::Starts(const Bundle& bundle) : bundle_(bundle), plan_(bundle.plan()), packs_(bundle) {
  for (const Contribution& part : bundle.contributions())
    of_contributions_.emplace_back(*part.bundle);
  std::uint64_t total = 0;
  for (const Range slots : plan_.seed_slots) slots_through_.push_back(total += slots.size());
}

std::pair<const Starts*, Position> Starts::origin_of(Position position) const {
  const Serial serial{position.value};  // a joint layout has no common positions
  const std::uint64_t replication = plan_.layout.replication_of(serial).value;
  std::size_t i = 0;
  while (!bundle_.contributions().at(i).replications.contains(replication)) ++i;
  const Contribution& part = bundle_.contributions()[i];
  const Layout& own = part.bundle->layout();
  return {&of_contributions_[i],
          own.position_of(own.serial(part.from_whole.at(plan_.layout.point_of(serial)),
                                     {replication - part.replications.begin}))};
}

Start Starts::at(Position position) const {
  if (!of_contributions_.empty()) return std::apply(&Starts::at, origin_of(position));
  Start start{std::nullopt, seeds_at(position), {}};
  if (plan_.campaign.streams.has_statuses) start.status = packs_.status(position);
  start.checksum = with_seeds(start.status ? start.status->checksum() : Checksum(), position);
  return start;
}

std::vector<std::uint64_t> Starts::seeds_at(Position position) const {
  const std::optional<Seeds>& settings = plan_.campaign.seeds;
  if (!settings) return {};
  if (!of_contributions_.empty()) return std::apply(&Starts::seeds_at, origin_of(position));
  if (settings->are_status) {
    const Words words = packs_.status(position).words;
    return {words.begin(), words.end()};
  }
  std::vector<std::uint64_t> seeds;
  for (auto rank = position.value * settings->count; seeds.size() < settings->count; ++rank) {
    const auto through = std::ranges::upper_bound(slots_through_, rank);
    if (through == slots_through_.end()) throw Error("the plan has too few seeds");
    const Range slots =
        plan_.seed_slots[static_cast<std::size_t>(through - slots_through_.begin())];
    seeds.push_back(settings->scheme.seed_of(slots.end - (*through - rank)));
  }
  return seeds;
}

Checksum Starts::checksum_at(Position position) const {
  if (!plan_.campaign.streams.has_statuses) return with_seeds({}, position);
  if (status_checksums_.empty()) status_checksums_ = packs_.checksums();
  return with_seeds({status_checksums_.at(position.value)}, position);
}

Checksum Starts::with_seeds(Checksum status, Position position) const {
  if (!plan_.campaign.holds_seeds()) return status;
  std::vector<std::uint64_t> values = seeds_at(position);
  values.push_back(status.value);
  return Checksum::of(bytes_of<std::uint64_t>(values));
}

}  // namespace mrip
