// What each replication starts from: a status, seeds, or both. Statuses are read from the packs,
// and seeds are computed, so that they take no room however many there are.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "mrip/bundle/status_pack.h"

namespace mrip {

struct Start {
  std::optional<Status> status;
  std::vector<std::uint64_t> seeds;
  /// What its record must hold.
  Checksum checksum;
};

/// By position. Throws Error for a status that is missing or damaged.
class Starts {
 public:
  explicit Starts(const Bundle& bundle);

  Start at(std::uint64_t position) const;
  std::vector<std::uint64_t> seeds_at(std::uint64_t position) const;
  /// For many positions: the first call reads the checksums of all statuses.
  Checksum checksum_at(std::uint64_t position) const;

 private:
  Checksum with_seeds(Checksum status, std::uint64_t position) const;

  const Plan& plan_;
  StatusPacks packs_;
  /// How many slots the plan's ranges hold, up to and with each.
  std::vector<std::uint64_t> slots_through_;
  mutable std::vector<std::uint64_t> status_checksums_;
};

}  // namespace mrip
