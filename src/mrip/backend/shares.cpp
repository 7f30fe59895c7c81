#include "mrip/backend/shares.h"

#include <algorithm>

#include "mrip/base/error.h"

namespace mrip {
namespace {

std::uint64_t load_on(const HostLoad& load, const std::string& host) {
  return load.contains(host) ? load.at(host) : 0;
}

}  // namespace

void HostShares::add(const std::string& host, std::uint64_t slots) {
  auto known = std::ranges::find(hosts_, host, &Host::name);
  if (known == hosts_.end()) known = hosts_.insert(known, {host, 0});
  known->slots += slots;
}

FreeSlots HostShares::free_slots(const HostLoad& load) const {
  FreeSlots free;
  for (const Host& host : hosts_)
    free[host.name] = host.slots - std::min(host.slots, load_on(load, host.name));
  return free;
}

std::vector<Batch> HostShares::all_at_once(const Jobs& jobs, const HostLoad& load) const {
  std::vector<Host> usable = hosts_;
  std::erase_if(usable, [&](const Host& host) { return load_on(load, host.name) == kHostIsFull; });
  std::uint64_t total = 0;
  for (const Host& host : usable) total += host.slots;
  std::vector<Batch> batches;
  std::uint64_t before = 0;
  const auto rank_at = [&](std::uint64_t slots) {
    return (jobs.size() * slots + total - 1) / total;
  };
  for (const Host& host : usable) {
    const Jobs share = jobs.slice({rank_at(before), rank_at(before + host.slots)});
    if (!share.empty())
      batches.push_back({.jobs = share,
                         .host = host.name,
                         .slots = host.slots,
                         .hands_out_gpus = true,
                         .is_one_of_many = true});
    before += host.slots;
  }
  return batches;
}

std::vector<Batch> HostShares::next_turn(Jobs jobs, const HostLoad& load, Clock::time_point now) {
  constexpr Seconds kShortRound{5};
  std::uint64_t total = 0;
  for (const Host& host : hosts_) total += host.slots;
  // Turns shrink towards the end, so that the hosts finish together.
  const std::uint64_t most_per_slot = std::max<std::uint64_t>(1, jobs.size() / (3 * total));

  std::vector<Batch> batches;
  for (Host& host : hosts_) {
    const std::uint64_t free = host.slots - std::min(host.slots, load_on(load, host.name));
    if (free == 0 || jobs.empty()) continue;
    if (host.slots_given >= host.slots) {
      const bool quick = now - host.round_start < kShortRound;
      host.jobs_per_slot =
          std::min(most_per_slot, quick ? 2 * host.jobs_per_slot : host.jobs_per_slot);
      host.slots_given = 0;
    }
    if (host.slots_given == 0) host.round_start = now;
    host.slots_given += free;
    const Jobs share = jobs.slice({0, free * std::min(most_per_slot, host.jobs_per_slot)});
    batches.push_back({.jobs = share,
                       .host = host.name,
                       .slots = free,
                       .hands_out_gpus = true,
                       .is_one_of_many = true});
    jobs = jobs.without(share);
  }
  return batches;
}

}  // namespace mrip
