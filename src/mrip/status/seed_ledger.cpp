#include "mrip/status/seed_ledger.h"

#include <algorithm>
#include <map>

namespace mrip {
namespace {

constexpr std::string_view kWaysToMoreSeeds =
    "widen the range or lower the stride in [seeds], if the simulator allows it; or accept seeds "
    "that earlier campaigns had, with another --db";

/// The integers of a range that are spoken for, by the scheme that they were given under.
class TakenSeeds {
 public:
  explicit TakenSeeds(const SeedScheme& own) : own_(own) {}

  void add(const SeedLedgerEntry& held) {
    if (held.scheme.max < own_.min || held.scheme.min > own_.max) return;
    if (held.scheme == own_) return alike_.insert(held.slots);
    auto other = std::ranges::find(others_, held.scheme, &Other::scheme);
    if (other == others_.end()) other = others_.insert(other, {held.scheme, {}});
    other->slots.insert(held.slots);
  }

  /// The slots that are held under the same scheme.
  const RangeSet& alike() const { return alike_; }

  /// Those of `slots` that share no integer with another scheme's, up to `most` of them.
  RangeSet untouched(Range slots, std::uint64_t most) const {
    constexpr std::size_t kMostPieces = 100'000;
    if (others_.empty()) return RangeSet(slots).slice({0, most});
    RangeSet free;
    for (std::uint64_t slot = slots.begin; slot < slots.end && most > 0; ++slot) {
      if (touches(slot)) continue;
      free.insert(slot);
      --most;
      if (free.ranges().size() > kMostPieces)
        throw InputError(
            "earlier campaigns with {} leave too few gaps for {}; use their stride and order, or "
            "another --db",
            others_.front().scheme, own_);
    }
    return free;
  }

  bool touches_any(Range slots) const {
    if (!RangeSet(slots).within(alike_).empty()) return true;
    for (std::uint64_t slot = slots.begin; slot < slots.end && !others_.empty(); ++slot) {
      if (touches(slot)) return true;
    }
    return false;
  }

 private:
  struct Other {
    SeedScheme scheme;
    RangeSet slots;
  };

  bool touches(std::uint64_t slot) const {
    const std::uint64_t seed = own_.seed_of(slot);
    for (const auto& [scheme, slots] : others_) {
      const std::uint64_t first = std::max(seed, scheme.min);
      const std::uint64_t last = std::min(seed + own_.stride - 1, scheme.max);
      if (first > last) continue;
      for (auto integer = first - (first - scheme.min) % scheme.stride; integer <= last;
           integer += scheme.stride) {
        if (const auto theirs = scheme.slot_with(integer); theirs && slots.contains(*theirs))
          return true;
      }
    }
    return false;
  }

  SeedScheme own_;
  RangeSet alike_;
  std::vector<Other> others_;
};

/// Appends `slots`, cut to `lacking`, which it lowers.
void append_slots(std::vector<Range>& list, Range slots, std::uint64_t& lacking) {
  slots.end = slots.begin + std::min(slots.size(), lacking);
  lacking -= slots.size();
  if (!list.empty() && list.back().end == slots.begin) {
    list.back().end = slots.end;
  } else if (slots.size() > 0) {
    list.push_back(slots);
  }
}

void insert_seed_row(const Store& store, const SeedLedgerEntry& row) {
  const SeedScheme& scheme = row.scheme;
  sqlite::Statement(store.connection(),
                    "INSERT INTO seeds VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)")
      .with(row.campaign, scheme.min, scheme.max, scheme.stride, kSeedOrders[scheme.order],
            scheme.key, row.slots.begin, row.slots.size(), row.pinned ? 1U : 0U)
      .step();
}

}  // namespace

void require_slots(const SeedScheme& scheme, std::uint64_t end) {
  if (end <= scheme.slots()) return;
  throw InputError(
      "the campaign needs {}, and its range has only {} ({}); ask for fewer replications, or widen "
      "the range or lower the stride in [seeds]",
      counted(end, "seed"), scheme.slots(), scheme);
}

std::vector<Range> SeedLedger::claim(const std::string& campaign, const SeedScheme& scheme,
                                     std::uint64_t count, std::optional<std::uint64_t> first,
                                     const std::vector<Range>& held) const {
  require_slots(scheme, first.value_or(0) + count);
  sqlite::Transaction transaction(store_.connection());
  store_.upgrade();
  std::vector<Range> slots;
  std::uint64_t lacking = count;
  TakenSeeds taken(scheme);
  RangeSet given;
  const auto give = [&](Range range) {
    for (const RangeSet fresh = RangeSet(range).without(given); const Range piece : fresh.ranges())
      append_slots(slots, piece, lacking);
    given.insert(range);
    taken.add({campaign, scheme, range, false});
  };
  if (!first) std::ranges::for_each(held, give);
  for (const SeedLedgerEntry& row : entries()) {
    const bool own = row.campaign == campaign && row.scheme == scheme;
    if (own && first && row.slots.begin == *first && row.slots.size() >= count)
      return {{*first, *first + count}};
    if (own && !first && !row.pinned) give(row.slots);
    if (row.campaign != campaign) taken.add(row);
  }
  const RangeSet open = first ? RangeSet({*first, *first + count})
                              : RangeSet({0, scheme.slots()}).without(taken.alike());
  for (const Range range : open.ranges()) {
    for (const RangeSet free = first ? open : taken.untouched(range, lacking);
         const Range piece : free.ranges()) {
      insert_seed_row(store_, {campaign, scheme, piece, first.has_value()});
      append_slots(slots, piece, lacking);
    }
  }
  if (lacking > 0) {
    throw InputError(
        "the range of seeds is used up: the campaign needs {}, and other campaigns in {} leave "
        "only {} ({}); {}",
        count, store_.connection().path(), count - lacking, scheme, kWaysToMoreSeeds);
  }
  transaction.commit();
  return slots;
}

Strings SeedLedger::sharers(const std::string& campaign, const SeedScheme& scheme,
                            const RangeSet& slots) const {
  std::map<std::string, TakenSeeds> by_campaign;
  for (const SeedLedgerEntry& held : entries()) {
    if (held.campaign != campaign)
      by_campaign.try_emplace(held.campaign, scheme).first->second.add(held);
  }
  Strings names;
  for (const auto& entry : by_campaign) {
    if (std::ranges::any_of(slots.ranges(),
                            [&](Range range) { return entry.second.touches_any(range); }))
      names.push_back(entry.first);
  }
  return names;
}

std::vector<Range> SeedLedger::lacking(const std::string& campaign, const SeedScheme& scheme,
                                       const std::vector<Range>& held) const {
  RangeSet known;
  for (const SeedLedgerEntry& row : entries()) {
    if (row.campaign == campaign && row.scheme == scheme) known.insert(row.slots);
  }
  std::vector<Range> pieces;
  for (const Range range : held)
    std::ranges::copy(RangeSet(range).without(known).ranges(), std::back_inserter(pieces));
  return pieces;
}

void SeedLedger::enter(const std::string& campaign, const SeedScheme& scheme,
                       const std::vector<Range>& slots, bool pinned) const {
  sqlite::Transaction transaction(store_.connection());
  store_.upgrade();
  for (const Range range : slots) insert_seed_row(store_, {campaign, scheme, range, pinned});
  transaction.commit();
}

std::vector<SeedLedgerEntry> SeedLedger::entries() const {
  std::vector<SeedLedgerEntry> entries;
  if (store_.version() < 2) return entries;
  sqlite::Statement rows(store_.connection(),
                         "SELECT campaign, least, most, stride, seed_order, seed_key, first, "
                         "count, pinned FROM seeds ORDER BY id");
  while (rows.step()) {
    entries.push_back({rows.text(0),
                       {rows.number(1), rows.number(2), rows.number(3),
                        kSeedOrders.parse(rows.bytes(4)), rows.number(5)},
                       {rows.number(6), rows.number(6) + rows.number(7)},
                       rows.number(8) != 0});
  }
  return entries;
}

}  // namespace mrip
