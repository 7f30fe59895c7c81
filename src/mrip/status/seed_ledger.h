// The ledger's part for seeds: no integer of a range goes to two campaigns, whatever their strides
// and orders.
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

  /// The campaign's slots in the order of their use, `count` in all. Its name gets the same ones
  /// again, and then the lowest free ones. `first` pins them, whoever else holds them. Throws
  /// InputError if the range is used up.
  std::vector<Range> claim(const std::string& campaign, const SeedScheme& scheme,
                           std::uint64_t count, std::optional<std::uint64_t> first = {}) const;
  /// The other campaigns that hold any integer of `slots`.
  Strings sharers(const std::string& campaign, const SeedScheme& scheme, Range slots) const;

  std::vector<SeedLedgerEntry> entries() const;

 private:
  const Store& store_;
};

/// Throws InputError if the scheme has fewer than `end` slots.
void require_slots(const SeedScheme& scheme, std::uint64_t end);

}  // namespace mrip
