#include "mrip/random/pcg64.h"

#include <algorithm>
#include <array>
#include <bit>

#include "mrip/base/error.h"

namespace mrip {
namespace {

/// A hash whose multiplier changes with every word.
struct RollingHash {
  std::uint32_t multiplier;
  std::uint32_t factor;

  std::uint32_t operator()(std::uint32_t word) {
    word ^= multiplier;
    multiplier *= factor;
    word *= multiplier;
    return word ^ word >> 16U;
  }
};

/// What numpy's SeedSequence(seed).generate_state(4, uint64) gives.
std::array<std::uint64_t, 4> spread_seed(std::uint64_t seed) {
  std::array<std::uint32_t, 4> pool{static_cast<std::uint32_t>(seed),
                                    static_cast<std::uint32_t>(seed >> 32U)};
  RollingHash going_in{0x43b0d7e5, 0x931e8875};
  for (std::uint32_t& word : pool) word = going_in(word);
  for (const std::uint32_t& source : pool) {
    for (std::uint32_t& target : pool) {
      if (&source == &target) continue;
      target = 0xca01f9dd * target - 0x4973f715 * going_in(source);
      target ^= target >> 16U;
    }
  }
  RollingHash coming_out{0x8b51f9dd, 0x58f38ded};
  std::array<std::uint32_t, 8> words{};
  for (std::size_t i = 0; i < words.size(); ++i) words[i] = coming_out(pool[i % pool.size()]);
  return std::bit_cast<std::array<std::uint64_t, 4>>(words);
}

}  // namespace

template <PcgOutput Output>
Pcg<Output>::Jump::Jump(const Natural& distance) {
  for (std::size_t bit = std::min<std::size_t>(distance.bit_length(), 128); bit-- > 0;) {
    increments_ *= multiplier_ + 1;
    multiplier_ *= multiplier_;
    if (!distance.bit(bit)) continue;
    increments_ = increments_ * kMultiplier + 1;
    multiplier_ *= kMultiplier;
  }
}

template <PcgOutput Output>
Pcg<Output>::Pcg(std::uint64_t seed) {
  const auto words = spread_seed(seed);
  increment_ = (Wide{words[2]} << 64U | words[3]) << 1U | 1U;
  // numpy seeds both forms with the full multiplier.
  state_ = (increment_ + (Wide{words[0]} << 64U | words[1])) * kFullMultiplier + increment_;
}

template <PcgOutput Output>
Pcg<Output>::Pcg(const State& state)
    : state_(std::bit_cast<std::array<Wide, 2>>(state)[0]),
      increment_(std::bit_cast<std::array<Wide, 2>>(state)[1]) {
  if (increment_ % 2 == 0) throw InputError("the increment of a PCG state must be odd");
}

template class Pcg<PcgOutput::kXslRr>;
template class Pcg<PcgOutput::kDxsm>;

}  // namespace mrip
