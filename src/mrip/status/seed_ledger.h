// The ledger's part for seeds: no integer goes to two campaigns, whatever their ranges, strides and
// orders.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "mrip/status/seeds.h"
#include "mrip/status/store.h"

namespace mrip {

struct SeedLedgerEntry {
  std::string campaign;
  SeedScheme scheme;
  Range slots;
  bool pinned;
};

class SeedLedger {
 public:
  explicit SeedLedger(const Store& store) : store_(store) {}

  /// The campaign's slots in the order of their use, `count` in all: those that its bundle has
  /// `held` so far, then the others that its name has had, and then the lowest free ones. `first`
  /// pins them, whoever else holds them. Throws InputError if the range is used up.
  std::vector<Range> claim(const std::string& campaign, const SeedScheme& scheme,
                           std::uint64_t count, std::optional<std::uint64_t> first = {},
                           const std::vector<Range>& held = {}) const;
  /// The other campaigns that hold any integer of `slots`.
  Strings sharers(const std::string& campaign, const SeedScheme& scheme,
                  const RangeSet& slots) const;
  Strings sharers(const std::string& campaign, const SeedScheme& scheme, Range slots) const {
    return sharers(campaign, scheme, RangeSet(slots));
  }
  /// Those of `held` that the ledger does not have under this name, in the same order.
  std::vector<Range> lacking(const std::string& campaign, const SeedScheme& scheme,
                             const std::vector<Range>& held) const;
  /// Notes slots that the campaign has already used, whoever else holds them. Pinned ones are not
  /// given to its name again.
  void enter(const std::string& campaign, const SeedScheme& scheme, const std::vector<Range>& slots,
             bool pinned) const;

  std::vector<SeedLedgerEntry> entries() const;

 private:
  const Store& store_;
};

/// Throws InputError if the scheme has fewer than `end` slots.
void require_slots(const SeedScheme& scheme, std::uint64_t end);

}  // namespace mrip
