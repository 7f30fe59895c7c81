#include "mrip/backend/ssh/shares.h"

#include <algorithm>

#include "mrip/base/error.h"

namespace mrip {
namespace {

std::uint64_t load_on(const HostLoad& load, const std::string& host) {
  return load.contains(host) ? load.at(host) : 0;
}

}  // namespace

HostShares::HostShares(const Settings& settings, std::uint64_t workers) {
  const Strings names = settings.list("hosts");
  const Strings slots = settings.list("slots");
  if (names.empty())
    throw InputError(
        R"(the campaign names no SSH hosts; add [ssh] with hosts = ["node1", "node2"])");
  if (slots.size() > 1 && slots.size() != names.size()) {
    throw InputError("in [ssh], 'slots' must be one number, or one for each of the {} hosts",
                     names.size());
  }
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::uint64_t own =
        slots.empty() ? 1 : parse_unsigned(slots[i % slots.size()]).value_or(1);
    // A host that is listed twice counts twice, as in a machine file of MPI.
    auto host = std::ranges::find(hosts_, names[i], &Host::name);
    if (host == hosts_.end()) host = hosts_.insert(host, {names[i], 0});
    host->slots += workers != 0 ? workers : own;
  }
}

std::vector<Batch> HostShares::all_at_once(const RangeSet& jobs, const HostLoad& load) const {
  std::vector<Host> usable = hosts_;
  std::erase_if(usable, [&](const Host& host) { return load_on(load, host.name) == UINT64_MAX; });
  std::uint64_t total = 0;
  for (const Host& host : usable) total += host.slots;
  std::vector<Batch> batches;
  std::uint64_t before = 0;
  const auto rank_at = [&](std::uint64_t slots) {
    return (jobs.size() * slots + total - 1) / total;
  };
  for (const Host& host : usable) {
    const RangeSet share = jobs.slice({rank_at(before), rank_at(before + host.slots)});
    if (!share.empty()) batches.push_back({.jobs = share, .host = host.name, .slots = host.slots});
    before += host.slots;
  }
  return batches;
}

std::vector<Batch> HostShares::next_turn(RangeSet jobs, const HostLoad& load,
                                         Clock::time_point now) {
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
    const RangeSet share = jobs.slice({0, free * std::min(most_per_slot, host.jobs_per_slot)});
    batches.push_back({.jobs = share, .host = host.name, .slots = free});
    jobs = jobs.without(share);
  }
  return batches;
}

}  // namespace mrip
