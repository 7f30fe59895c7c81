// The ledger keeps the first promise: no two campaigns draw the same numbers by accident. It counts
// in draws from the seed, not in indices, so it also separates sets with different spacings.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "mrip/base/text.h"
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
};

/// A row of the ledger.
struct Holding {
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

class Ledger {
 public:
  explicit Ledger(const Store& store) : store_(store) {}

  /// The campaign's stretches, of `claim.count` statuses in all. Its name gets the same ones again;
  /// for a larger count, the lowest free stretch that is long enough is added.
  std::vector<Stretch> claim(const Claim& claim) const;

  /// Notes the checksums of the statuses that the campaign will start from. Unless it is pinned,
  /// throws InputError if another campaign had one of them under another seed or imported set.
  void confirm(const Claim& claim, std::vector<std::uint64_t> checksums) const;

  /// The other campaigns that hold any draw of a pinned claim.
  Strings sharers(const Claim& claim) const;
  /// Notes what now runs under a name, and returns what did before.
  std::optional<Checksum> exchange_experiment(const std::string& campaign,
                                              Checksum experiment) const;

  std::vector<Holding> holdings() const;

 private:
  const Store& store_;
};

}  // namespace mrip
