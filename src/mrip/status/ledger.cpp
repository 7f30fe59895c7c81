#include "mrip/status/ledger.h"

#include <algorithm>
#include <set>

#include "mrip/base/error.h"
#include "mrip/base/numbers/bytes.h"
#include "mrip/base/text/quoting.h"
#include "mrip/status/generator.h"

namespace mrip {
namespace {

using sqlite::Statement;

bool has_origin(const Claim& claim) { return claim.series.technique != Technique::kUnknown; }

/// The row that `claim` would add.
LedgerEntry row_for(const Claim& claim, const Stretch& stretch) {
  const Series& series = claim.series;
  const Generator& generator = find_generator(series.generator);
  LedgerEntry row{claim.campaign, series.generator,       "seed " + series.seed, 0, 1,
                  stretch,        claim.first.has_value()};
  if (!has_origin(claim)) {
    row.sequence = "set " + claim.set.value().name;
  } else if (series.technique == Technique::kRandomSpacing) {
    row.sequence.insert(0, "hashes of ");
  } else {
    row.spacing =
        series.technique == Technique::kParameterisation ? generator.period() : series.spacing;
    if (generator.facts().family != Generator::Family::kBySeed) return row;
    row.sequence = "all seeds";
    row.origin = Natural::parse(series.seed) * generator.period();
  }
  return row;
}

/// Draws that a campaign holds.
struct Obstacle {
  std::string campaign;
  Natural begin;
  Natural end;
};

/// Where `held` lies among the draws of `own`'s sequence, if it does.
std::optional<Obstacle> obstacle_to(const LedgerEntry& own, const LedgerEntry& held) {
  if (held.sequence != own.sequence) return std::nullopt;
  const Obstacle obstacle{held.campaign, held.position_of(held.stretch.first),
                          held.position_of(held.stretch.first + held.stretch.count)};
  if (held.generator == own.generator) return obstacle;
  const Strings known = generator_names();
  if (!own.sequence.starts_with("seed ") || std::ranges::count(known, held.generator) == 0)
    return std::nullopt;
  const Generator::Facts& ours = find_generator(own.generator).facts();
  const Generator::Facts& theirs = find_generator(held.generator).facts();
  if (ours.shared_sequence.empty() || ours.shared_sequence != theirs.shared_sequence)
    return std::nullopt;
  // Steps are skipped in bursts, so a draw may lie up to a pace from where the average puts it.
  const Natural margin = ours.pace + theirs.pace;
  const Natural begin = obstacle.begin * theirs.pace / ours.pace;
  return Obstacle{held.campaign, begin > margin ? begin - margin : 0,
                  obstacle.end * theirs.pace / ours.pace + margin};
}

/// The lowest `count` statuses of `own` from `first` whose draws none of `obstacles` holds.
Stretch first_fit(Natural first, std::uint64_t count, const LedgerEntry& own,
                  std::vector<Obstacle> obstacles) {
  std::ranges::sort(obstacles, {}, &Obstacle::begin);
  for (const Obstacle& obstacle : obstacles) {
    if (own.position_of(first + count) <= obstacle.begin) break;
    if (obstacle.end > own.position_of(first))
      first = (obstacle.end - own.origin + own.spacing - 1) / own.spacing;
  }
  return {first, count};
}

bool covers(const RangeSet& indices, const Stretch& stretch) {
  return std::ranges::any_of(indices.ranges(), [&](Range range) {
    return stretch.first >= range.begin && stretch.first + stretch.count <= range.end;
  });
}

[[noreturn]] void refuse_short_set(const Claim& claim, const RangeSet& indices,
                                   const Stretch& needed, const std::vector<Obstacle>& obstacles) {
  const Natural end = needed.first + needed.count;
  std::string message =
      formatted("the campaign needs the statuses {} to {} of the set {}, which has {}",
                needed.first, end - 1, quote(claim.set->name), indices.describe());
  if (needed.first != 0 && !claim.first && !obstacles.empty()) {
    message +=
        formatted("; earlier draws are held by the campaign {}", quote(obstacles.back().campaign));
  }
  if (!has_origin(claim)) throw InputError("{}; import more", message);
  if (end > kMaxStatuses) {
    throw InputError("{}; in [streams], give generator, seed and spacing instead of the set",
                     message);
  }
  throw InputError("{}; extend it with: mrip statuses generate --set {} --count {}", message,
                   shell_word(claim.set->name), end);
}

Stretch choose_stretch(const Store& store, const Claim& claim, std::uint64_t count,
                       const std::vector<Obstacle>& obstacles) {
  const auto fit_from = [&](std::uint64_t index) {
    return claim.first ? Stretch{*claim.first, count}
                       : first_fit(index, count, row_for(claim, {}), obstacles);
  };
  if (!claim.set) {
    if (!claim.first && !obstacles.empty() && fit_from(0).first + count > capacity(claim.series)) {
      throw InputError("{} has no room left beside the campaign {}; choose another seed",
                       claim.series, quote(obstacles.back().campaign));
    }
    require_within_period(claim.series, fit_from(0));
    return fit_from(0);
  }
  RangeSet indices = store.indices(*claim.set);
  indices.insert(claim.obtainable);
  for (const Range range : indices.ranges()) {
    if (Stretch stretch = fit_from(range.begin); covers(indices, stretch)) return stretch;
  }
  refuse_short_set(claim, indices, fit_from(0), obstacles);
}

bool is_same_holder(const LedgerEntry& a, const LedgerEntry& b) {
  return a.campaign == b.campaign && a.generator == b.generator && a.sequence == b.sequence &&
         a.spacing == b.spacing && a.origin == b.origin;
}

/// In the same order.
std::vector<Stretch> without(std::vector<Stretch> stretches, const std::vector<Stretch>& holes) {
  for (const Stretch& hole : holes) {
    std::vector<Stretch> rest;
    for (const Stretch& stretch : stretches) {
      const auto keep = [&](const Natural& begin, const Natural& end) {
        if (begin < end) rest.push_back({begin, (end - begin).to_uint64().value()});
      };
      const Natural end = stretch.first + stretch.count;
      keep(stretch.first, std::min(end, hole.first));
      keep(std::max(stretch.first, hole.first + hole.count), end);
    }
    stretches = std::move(rest);
  }
  return stretches;
}

void insert_row(const Store& store, const LedgerEntry& row) {
  Statement(store.connection(), "INSERT INTO stretches VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)")
      .with(row.campaign, row.generator, row.sequence, row.origin.string(), row.spacing.string(),
            row.stretch.first.string(), row.stretch.count, row.pinned ? 1U : 0U)
      .step();
}

/// Appends `stretch`, cut to `most`, and joins it to the last one if they touch.
std::uint64_t append(std::vector<Stretch>& stretches, Stretch stretch, std::uint64_t most) {
  stretch.count = std::min(stretch.count, most);
  if (stretch.count == 0) return 0;
  if (!stretches.empty() && stretches.back().first + stretches.back().count == stretch.first) {
    stretches.back().count += stretch.count;
  } else {
    stretches.push_back(stretch);
  }
  return stretch.count;
}

}  // namespace

std::vector<Stretch> Ledger::claim(const Claim& claim) const {
  sqlite::Transaction transaction(store_.connection());
  LedgerEntry row = row_for(claim, {});
  std::vector<Stretch> stretches;
  std::vector<Obstacle> obstacles;
  std::uint64_t lacking = claim.count;
  for (const Stretch& stretch : claim.first ? std::vector<Stretch>() : claim.held) {
    lacking -= append(stretches, stretch, lacking);
    obstacles.push_back(obstacle_to(row, row_for(claim, stretch)).value());
  }
  for (const LedgerEntry& held : entries()) {
    const auto obstacle = obstacle_to(row, held);
    if (!obstacle) continue;
    const bool own = is_same_holder(held, row);
    if (own && claim.first && held.stretch.first == *claim.first &&
        held.stretch.count >= claim.count) {
      return {{*claim.first, claim.count}};
    }
    const bool reused = own && !claim.first && !held.pinned;
    for (const Stretch& stretch :
         reused ? without({held.stretch}, stretches) : std::vector<Stretch>())
      lacking -= append(stretches, stretch, lacking);
    if (reused || held.campaign != row.campaign) obstacles.push_back(*obstacle);
  }
  if (lacking == 0) return stretches;

  row.stretch = choose_stretch(store_, claim, lacking, obstacles);
  insert_row(store_, row);
  transaction.commit();
  append(stretches, row.stretch, lacking);
  return stretches;
}

void Ledger::confirm(const Claim& claim, std::vector<std::uint64_t> checksums) const {
  std::ranges::sort(checksums);
  const LedgerEntry row = row_for(claim, {});
  sqlite::Transaction transaction(store_.connection());
  Statement others(store_.connection(),
                   "SELECT campaign, sequence, checksums FROM starts "
                   "WHERE generator = ? AND campaign <> ? AND sequence <> ?");
  for (others.with(row.generator, row.campaign, row.sequence); !claim.first && others.step();) {
    std::vector<std::uint64_t> shared;
    std::ranges::set_intersection(checksums, values_of<std::uint64_t>(others.bytes(2)),
                                  std::back_inserter(shared));
    if (shared.empty()) continue;
    const std::string refusal = formatted(
        "the campaign {} ({}) already started from {} of the statuses that this one would get "
        "({}); use other statuses, or set 'first' in [streams] to reuse them on purpose",
        quote(others.bytes(0)), others.bytes(1), shared.size(), row.sequence);
    // A campaign that never got a status holds none.
    Statement(store_.connection(),
              "DELETE FROM stretches WHERE campaign = ?1 AND NOT EXISTS (SELECT * FROM starts "
              "WHERE campaign = ?1)")
        .with(row.campaign)
        .step();
    transaction.commit();
    throw InputError("{}", refusal);
  }
  const std::string_view list = bytes_of<std::uint64_t>(checksums);
  Statement(store_.connection(), "INSERT OR IGNORE INTO starts VALUES (?, ?, ?, ?, ?)")
      .with(row.campaign, row.generator, row.sequence, Checksum::of(list).value, sqlite::Blob{list})
      .step();
  transaction.commit();
}

Strings Ledger::sharers(const Claim& claim, const std::vector<Stretch>& stretches) const {
  std::set<std::string> names;
  for (const LedgerEntry& held : entries()) {
    for (const Stretch& stretch : stretches) {
      const LedgerEntry row = row_for(claim, stretch);
      const Obstacle own = obstacle_to(row, row).value();
      const auto other = held.campaign == claim.campaign ? std::nullopt : obstacle_to(row, held);
      if (other && other->begin < own.end && own.begin < other->end) names.insert(held.campaign);
    }
  }
  return {names.begin(), names.end()};
}

std::vector<Stretch> Ledger::lacking(const Claim& claim) const {
  const LedgerEntry row = row_for(claim, {});
  std::vector<Stretch> known;
  for (const LedgerEntry& held : entries()) {
    if (is_same_holder(held, row)) known.push_back(held.stretch);
  }
  return without(claim.held, known);
}

void Ledger::enter(const Claim& claim, const std::vector<Stretch>& stretches) const {
  sqlite::Transaction transaction(store_.connection());
  for (const Stretch& stretch : stretches) {
    // A stretch that is shared must not be handed out again, even under this name.
    LedgerEntry row = row_for(claim, stretch);
    row.pinned = row.pinned || !sharers(claim, {stretch}).empty();
    insert_row(store_, row);
  }
  transaction.commit();
}

std::optional<Checksum> Ledger::exchange_experiment(const std::string& campaign,
                                                    Checksum experiment) const {
  sqlite::Transaction transaction(store_.connection());
  store_.upgrade();
  std::optional<Checksum> before;
  Statement rows(store_.connection(), "SELECT checksum FROM experiments WHERE campaign = ?");
  for (rows.with(campaign); rows.step();) before = Checksum{rows.number(0)};
  Statement(store_.connection(), "INSERT OR REPLACE INTO experiments VALUES (?, ?)")
      .with(campaign, experiment.value)
      .step();
  transaction.commit();
  return before;
}

bool Ledger::release(const std::string& campaign) const {
  sqlite::Transaction transaction(store_.connection());
  Strings tables{"stretches", "starts"};
  if (store_.version() >= 2) tables.insert(tables.end(), {"seeds", "experiments"});
  bool had_any = false;
  for (const std::string& table : tables) {
    had_any = had_any || Statement(store_.connection(),
                                   formatted("SELECT 1 FROM {} WHERE campaign = ?", table).c_str())
                             .with(campaign)
                             .step();
    Statement(store_.connection(), formatted("DELETE FROM {} WHERE campaign = ?", table).c_str())
        .with(campaign)
        .step();
  }
  transaction.commit();
  return had_any;
}

std::vector<LedgerEntry> Ledger::entries() const {
  std::vector<LedgerEntry> entries;
  Statement rows(store_.connection(),
                 "SELECT campaign, generator, sequence, origin, spacing, first, count, pinned "
                 "FROM stretches ORDER BY id");
  while (rows.step()) {
    entries.push_back({rows.text(0),
                       rows.text(1),
                       rows.text(2),
                       Natural::parse(rows.bytes(3)),
                       Natural::parse(rows.bytes(4)),
                       {Natural::parse(rows.bytes(5)), rows.number(6)},
                       rows.number(7) != 0});
  }
  return entries;
}

}  // namespace mrip
