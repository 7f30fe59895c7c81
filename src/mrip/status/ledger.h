// The ledger keeps the first promise: no two campaigns draw the same numbers by accident. It counts
// in draws from the seed, not in indices, so it also separates sets with different spacings.
//
// It must be right when several commands start at once, and give a campaign the same statuses
// again on any day. So a claim is one transaction, and is keyed by the campaign's name. Keying by a
// checksum of the campaign would move its numbers at every mended typo, and drawing statuses at
// random would need no ledger but could only make overlap unlikely.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "mrip/base/text/text.h"
#include "mrip/status/store.h"

namespace mrip {

struct Claim {
  std::string campaign;
  Series series;
  std::uint64_t count = 0;
  /// Pins the stretch, whoever else holds it.
  std::optional<Natural> first{};
  /// Confines the claim to the statuses that this set has.
  std::optional<StatusSet> set{};
  /// More of that set, which can be fetched.
  RangeSet obtainable{};
  /// What the campaign's bundle has so far, in the order of its use.
  std::vector<Stretch> held{};
};

/// A row of the ledger.
struct LedgerEntry {
  std::string campaign;
  std::string generator;
  std::string sequence;
  Natural origin;
  Natural spacing;
  Stretch stretch;
  bool pinned;

  /// Where the status `index` begins in the sequence.
  Natural position_of(const Natural& index) const { return origin + index * spacing; }
};

using Holding = LedgerEntry;

class Ledger {
 public:
  explicit Ledger(const Store& store) : store_(store) {}

  /// The campaign's stretches, of `claim.count` statuses in all: those that it holds, then the
  /// others that its name has had, and then the lowest free stretch that is long enough.
  std::vector<Stretch> claim(const Claim& claim) const;

  /// Notes the checksums of the statuses that the campaign will start from. Unless it is pinned,
  /// throws InputError if another campaign had one of them under another seed or imported set.
  void confirm(const Claim& claim, std::vector<std::uint64_t> checksums) const;

  /// The other campaigns that hold any draw of these stretches.
  Strings sharers(const Claim& claim, const std::vector<Stretch>& stretches) const;
  /// Of a pinned claim.
  Strings sharers(const Claim& claim) const {
    return sharers(claim, {{claim.first.value(), claim.count}});
  }
  /// Those of `claim.held` that the ledger lacks.
  std::vector<Stretch> lacking(const Claim& claim) const;
  /// Notes stretches that the campaign has already used, whoever else holds them.
  void enter(const Claim& claim, const std::vector<Stretch>& stretches) const;
  /// Notes what now runs under a name, and returns what did before.
  std::optional<Checksum> exchange_experiment(const std::string& campaign,
                                              Checksum experiment) const;

  /// Forgets all statuses and seeds of a campaign, so that others may get them. Says whether it had
  /// any.
  bool release(const std::string& campaign) const;

  std::vector<LedgerEntry> entries() const;
  std::vector<LedgerEntry> holdings() const { return entries(); }

 private:
  const Store& store_;
};

}  // namespace mrip
