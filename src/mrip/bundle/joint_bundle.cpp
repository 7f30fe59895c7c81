#include "mrip/bundle/joint_bundle.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/bundle/starts.h"
#include "mrip/status/generator.h"

namespace mrip {
namespace {

/// What one replication takes: a run of seeds, or a status by its checksum.
struct Taken {
  std::uint64_t first;
  std::uint64_t last;
  std::size_t share;
  Position position;
};

[[noreturn]] void refuse_sharing(const Bundle& one, const Bundle& other, const std::string& what) {
  throw InputError(
      "{} and {} share random numbers ({}), so their replications are not independent and cannot "
      "be "
      "pooled. Run one again under another 'name', with the same database as the other.",
      one.as_typed(), other.as_typed(), what);
}

void require_apart(std::vector<Taken> all, const std::vector<BundleShare>& shares, bool are_seeds) {
  std::ranges::sort(all, {}, &Taken::first);
  // Within one bundle nothing overlaps, so an overlap shows between neighbours.
  for (std::size_t i = 1; i < all.size(); ++i) {
    if (all[i].first > all[i - 1].last || all[i].share == all[i - 1].share) continue;
    const Bundle& one = *shares[std::min(all[i].share, all[i - 1].share)].bundle;
    const Bundle& other = *shares[std::max(all[i].share, all[i - 1].share)].bundle;
    refuse_sharing(
        one, other,
        are_seeds ? formatted("both have the seed {}", all[i].first)
                  : formatted("both have the status {}",
                              shares[all[i].share].bundle->plan().status_index(all[i].position)));
  }
}

void require_own_starts(const std::vector<BundleShare>& shares) {
  std::vector<Taken> statuses;
  std::vector<Taken> seeds;
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const Bundle& bundle = *shares[i].bundle;
    const Campaign& campaign = bundle.campaign();
    const Starts starts(bundle);
    const auto checksums = campaign.streams.has_statuses ? StatusPacks(bundle).checksums()
                                                         : std::vector<std::uint64_t>();
    for (const Position position : bundle.layout().positions_of(shares[i].serials).members()) {
      if (!checksums.empty())
        statuses.push_back({checksums[position.value], checksums[position.value], i, position});
      if (!campaign.holds_seeds()) continue;
      for (const std::uint64_t seed : starts.seeds_at(position))
        seeds.push_back({seed, seed + campaign.seeds->scheme.stride - 1, i, position});
    }
  }
  require_apart(std::move(statuses), shares, false);
  require_apart(std::move(seeds), shares, true);
}

/// With two spacings of one sequence, streams overlap although no two statuses are the same.
void require_own_stretches(const Bundle& one, const Bundle& other) {
  const Series& a = one.campaign().streams.series;
  const Series& b = other.campaign().streams.series;
  if (a == b || a.generator != b.generator || a.seed != b.seed ||
      a.technique != Technique::kSequenceSplitting || b.technique != a.technique)
    return;
  for (const Stretch& x : one.plan().stretches) {
    for (const Stretch& y : other.plan().stretches) {
      if (x.first * a.spacing < (y.first + y.count) * b.spacing &&
          y.first * b.spacing < (x.first + x.count) * a.spacing)
        refuse_sharing(one, other, "their stretches of one sequence overlap");
    }
  }
}

void require_same_experiment(const Bundle& one, const Bundle& other) {
  const std::vector<Change> changes = experiment_changes(one.campaign(), other.campaign());
  if (changes.empty()) return;
  throw InputError(
      "{} and {} are different experiments, and must not be pooled. They differ in: {}.{}",
      one.as_typed(), other.as_typed(), list_changes(changes),
      std::ranges::all_of(changes, &Change::can_be_accepted)
          ? "\nIf that does not change the results, make the same edit in both, and use 'mrip run "
            "--accept-change'."
          : "");
}

/// Streams of different series or ranges are only known to start apart.
void add_streams(const Plan& other, Plan& whole) {
  Campaign& campaign = whole.campaign;
  whole.stretches.insert(whole.stretches.end(), other.stretches.begin(), other.stretches.end());
  whole.seed_slots.insert(whole.seed_slots.end(), other.seed_slots.begin(), other.seed_slots.end());
  if (other.campaign.streams.series != campaign.streams.series)
    campaign.streams.at_best = std::min(campaign.streams.at_best, Guarantee::kDistinctSeeds);
  if (campaign.seeds && other.campaign.seeds->scheme != campaign.seeds->scheme)
    campaign.seeds->guarantee = std::min(campaign.seeds->guarantee, Guarantee::kDistinctSeeds);
}

}  // namespace

Bundle join_bundles(const Path& root, const std::vector<BundleShare>& shares) {
  const Bundle& first = *shares.front().bundle;
  Plan plan = first.plan();
  for (std::size_t i = 1; i < shares.size(); ++i) {
    const Bundle& other = *shares[i].bundle;
    require_same_experiment(first, other);
    for (std::size_t k = 0; k < i; ++k) require_own_stretches(*shares[k].bundle, other);
    add_streams(other.plan(), plan);
    std::ranges::copy(other.campaign().replacements,
                      std::back_inserter(plan.campaign.replacements));
  }
  require_own_starts(shares);

  Design& design = plan.campaign.design;
  design.points.clear();
  plan.campaign.stop = {};
  plan.layout = Layout(1, false);
  std::vector<Contribution> contributions;
  for (const auto& [bundle, serials] : shares) {
    const std::vector<Point> own = bundle->layout().listed_by_number();
    Design listed{bundle->campaign().design.names, {}};
    for (const Point point : own)
      listed.points.push_back(bundle->campaign().design.values_at(point));
    const std::vector<Point> in_whole = design.take_in(listed);
    const std::vector<Replications> replications = bundle->layout().by_point(serials);

    // One offset for all points keeps the pairs of common random numbers.
    const std::uint64_t offset = contributions.empty() ? 0 : contributions.back().replications.end;
    Contribution& part = contributions.emplace_back(Contribution{bundle, {}, {}, {offset, offset}});
    for (std::size_t i = 0; i < own.size(); ++i) {
      const std::uint64_t end = offset + replications[own[i].value].size();
      part.to_whole[own[i]] = in_whole[i];
      part.from_whole[in_whole[i]] = own[i];
      part.replications.end = std::max(part.replications.end, end);
      plan.layout.add_tile({in_whole[i]}, {offset, end});
    }
  }
  plan.layout.list(Points({0, design.points.size()}).members());
  return {root, std::move(plan), std::move(contributions)};
}

}  // namespace mrip
