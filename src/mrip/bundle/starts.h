// What each replication starts from: a status, seeds, or both. Statuses are read from the packs,
// and seeds are computed, so that they take no room however many there are.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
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

  Start at(Position position) const;
  std::vector<std::uint64_t> seeds_at(Position position) const;
  /// For many positions: the first call reads the checksums of all statuses.
  Checksum checksum_at(Position position) const;

  /// Frees those, until they are needed again.
  void forget_checksums() const { status_checksums_ = std::vector<std::uint64_t>(); }

 private:
  Checksum with_seeds(Checksum status, Position position) const;

  /// In a joint bundle, whose it is, and its position there.
  std::pair<const Starts*, Position> origin_of(Position position) const;

  const Bundle& bundle_;
  const Plan& plan_;
  std::vector<Starts> of_contributions_;
  StatusPacks packs_;
  /// How many slots the plan's ranges hold, up to and with each.
  std::vector<std::uint64_t> slots_through_;
  mutable std::vector<std::uint64_t> status_checksums_;
};

}  // namespace mrip
