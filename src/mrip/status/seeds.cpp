#include "mrip/status/seeds.h"

#include <bit>

namespace mrip {
namespace {

/// A Feistel network on the next even power of two, applied again while the result lies beyond
/// `size` (Black and Rogaway, "Ciphers with arbitrary finite domains", 2002). On average that is at
/// most four times.
class Permutation {
 public:
  Permutation(std::uint64_t size, std::uint64_t key)
      : size_(size),
        key_(key),
        half_((static_cast<unsigned>(std::bit_width(size - 1)) + 1) / 2),
        mask_((std::uint64_t{1} << half_) - 1) {}

  std::uint64_t forwards(std::uint64_t value) const {
    do {
      for (unsigned round = 0; round < kRounds; ++round)
        value = (value & mask_) << half_ | (value >> half_ ^ mix(value & mask_, round));
    } while (value >= size_);
    return value;
  }

  std::uint64_t backwards(std::uint64_t value) const {
    do {
      for (unsigned round = kRounds; round-- > 0;)
        value = ((value & mask_) ^ mix(value >> half_, round)) << half_ | value >> half_;
    } while (value >= size_);
    return value;
  }

 private:
  static constexpr unsigned kRounds = 6;

  /// The finaliser of SplitMix64.
  std::uint64_t mix(std::uint64_t half, unsigned round) const {
    std::uint64_t bits = key_ + (half * kRounds + round + 1) * 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30U) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27U) * 0x94d049bb133111eb;
    return (bits ^ bits >> 31U) & mask_;
  }

  std::uint64_t size_;
  std::uint64_t key_;
  unsigned half_;
  std::uint64_t mask_;
};

}  // namespace

std::uint64_t SeedScheme::seed_of(std::uint64_t slot) const {
  if (slot >= slots()) throw Error("{} have no slot {}", *this, slot);
  return min +
         stride *
             (order == SeedOrder::kConsecutive ? slot : Permutation(slots(), key).forwards(slot));
}

std::optional<std::uint64_t> SeedScheme::slot_with(std::uint64_t integer) const {
  const std::uint64_t place = (integer - min) / stride;
  if (place >= slots()) return std::nullopt;
  return order == SeedOrder::kConsecutive ? place : Permutation(slots(), key).backwards(place);
}

std::string SeedScheme::string() const {
  return formatted("seeds {} to {}, {}{}", min, max, kSeedOrders[order],
                   stride == 1 ? "" : formatted(", stride {}", stride));
}

}  // namespace mrip
