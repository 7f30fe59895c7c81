// Integer seeds, for the simulators that take no status.
//
// A range is cut into slots of `stride` integers, and a slot's seed is its first integer. Campaigns
// hold slots by number. A hash of the number would repeat (10,000 random LAMMPS seeds hold a
// duplicate one time in twenty), and counting up gives neighbours, which many generators mix badly.
// So the numbers go through a keyed permutation, which needs no table and can be undone.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "mrip/base/text/names.h"

namespace mrip {

inline constexpr std::uint64_t kLargestSeed = INT64_MAX;

enum class SeedOrder { kScattered, kConsecutive };
inline constexpr Names<SeedOrder, 2> kSeedOrders{"scattered", "consecutive"};

/// The seeds that a scheme gives must never change: stored campaigns depend on them.
struct SeedScheme {
  std::uint64_t min = 1;
  std::uint64_t max = INT32_MAX;
  /// The program itself uses seed to seed + stride - 1.
  std::uint64_t stride = 1;
  SeedOrder order = SeedOrder::kScattered;
  /// Chooses among the scatterings.
  std::uint64_t key = 0;

  std::uint64_t slots() const { return (max - min + 1) / stride; }
  std::uint64_t seed_of(std::uint64_t slot) const;
  /// The slot that `integer`, which lies in the range, belongs to. None for the few that are left
  /// over at the top.
  std::optional<std::uint64_t> slot_with(std::uint64_t integer) const;

  /// "seeds 1 to 900000000, scattered, stride 256".
  std::string string() const;
  friend bool operator==(const SeedScheme&, const SeedScheme&) = default;
};

}  // namespace mrip
