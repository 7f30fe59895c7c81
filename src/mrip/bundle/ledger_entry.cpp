#include "mrip/bundle/ledger_entry.h"

#include <algorithm>
#include <set>

#include "mrip/base/files/folder.h"
#include "mrip/base/text/encoding.h"
#include "mrip/base/text/quoting.h"
#include "mrip/bundle/status_pack.h"
#include "mrip/campaign/diagnostics.h"
#include "mrip/status/ledger.h"
#include "mrip/status/seed_ledger.h"

namespace mrip {
namespace {

/// What one ledger lacks of a plan.
class Omissions {
 public:
  Omissions(const Plan& plan, const Path& database, Store::Mode mode)
      : campaign_(plan.campaign),
        store_(database, mode),
        claim_{.campaign = campaign_.name,
               .series = campaign_.streams.series,
               .first = campaign_.streams.first,
               .held = plan.stretches} {
    if (!campaign_.streams.set.empty()) claim_.set = store_.set(campaign_.streams.set);
    if (campaign_.streams.has_statuses) stretches_ = Ledger(store_).lacking(claim_);
    if (campaign_.holds_seeds())
      slots_ = SeedLedger(store_).lacking(campaign_.name, campaign_.seeds->scheme, plan.seed_slots);
  }

  bool empty() const { return stretches_.empty() && slots_.empty(); }

  /// Returns the other campaigns that hold some of them.
  std::set<std::string> enter(const BundlePaths& paths) {
    Strings sharers;
    if (!slots_.empty()) {
      RangeSet all;
      for (const Range range : slots_) all.insert(range);
      const SeedLedger ledger(store_);
      sharers = ledger.sharers(campaign_.name, campaign_.seeds->scheme, all);
      ledger.enter(campaign_.name, campaign_.seeds->scheme, slots_,
                   claim_.first || !sharers.empty());
    }
    if (!stretches_.empty()) {
      const Ledger ledger(store_);
      std::ranges::move(ledger.sharers(claim_, stretches_), std::back_inserter(sharers));
      ledger.enter(claim_, stretches_);
      claim_.first = stretches_.front().first;  // they have been used, so none can be refused
      ledger.confirm(claim_, StatusPacks(Bundle(paths.root())).checksums());
    }
    return {sharers.begin(), sharers.end()};
  }

 private:
  const Campaign& campaign_;
  Store store_;
  Claim claim_;
  std::vector<Stretch> stretches_;
  std::vector<Range> slots_;
};

bool needs_more(const Plan& plan) {
  std::uint64_t statuses = 0;
  for (const Stretch& stretch : plan.stretches) statuses += stretch.count;
  std::uint64_t seeds = 0;
  for (const Range slots : plan.seed_slots) seeds += slots.size();
  return (plan.campaign.streams.has_statuses ? statuses : seeds / plan.campaign.seeds->count) <
         plan.layout.position_count();
}

/// The noted ledger, if it is another than `database` and still has all of the plan.
std::optional<Path> own_ledger_elsewhere(const Plan& plan, const Path& database,
                                         const BundlePaths& paths) {
  const Path noted = (paths.root() / plan.ledger).lexically_normal();
  try {
    if (!plan.ledger.empty() && noted != absolute_path(database) &&
        Omissions(plan, noted, Store::Mode::kMustExist).empty())
      return noted;
  } catch (const Error&) {
    return std::nullopt;  // it is gone
  }
  return std::nullopt;
}

void enter_and_warn(Plan& plan, const Path& database, const BundlePaths& paths) {
  Omissions omissions(plan, database, Store::Mode::kCreate);
  if (!omissions.empty()) {
    Strings sharers;
    std::ranges::transform(omissions.enter(paths), std::back_inserter(sharers), quote);
    tell(Code::kLedgerRestored,
         formatted(
             "the ledger in {} lacked {} that {} has used, as if it had been lost or restored "
             "from a backup. They are entered again. {}",
             database, plan.campaign.streams.has_statuses ? "statuses" : "seeds", paths.as_typed(),
             sharers.empty()
                 ? "Repeat 'mrip run' for your other bundles too, before any campaign begins or "
                   "grows."
                 : formatted(
                       "But some have meanwhile gone to the campaign {}, so their results are not "
                       "independent; run one of them again under another 'name'.",
                       join(sharers, ", "))));
  }
  note_ledger(plan, database, paths);
}

}  // namespace

void note_ledger(Plan& plan, const Path& database, const BundlePaths& paths) {
  plan.ledger = repair_utf8(absolute_path(database).lexically_relative(paths.root()).string());
}

void enter_again(Plan& plan, const Path& database, const BundlePaths& paths) {
  if (const auto own = own_ledger_elsewhere(plan, database, paths)) {
    if (path_exists(database) && Omissions(plan, database, Store::Mode::kMustExist).empty())
      return note_ledger(plan, database, paths);  // a copy of it
    if (!needs_more(plan)) return;
    throw InputError(
        "the ledger in {} does not know who holds the random numbers after those of {}; name the "
        "database that it was made with: --db {}",
        database, paths.as_typed(), shell_word(own->string()));
  }
  try {
    enter_and_warn(plan, database, paths);
  } catch (const Error& error) {
    // Work that has its random numbers can go on where the ledger is out of reach.
    if (needs_more(plan)) throw;
    tell(Code::kLedgerUnreachable,
         formatted("the ledger could not be compared with {}: {}", paths.as_typed(), error.what()));
  }
}

}  // namespace mrip
