// O'Neill's PCG with 128 bits of state, in numpy's two forms: PCG64, its default, and PCG64DXSM.
//
// The state is a congruential sequence modulo 2^128, so a jump by 2^n keeps its low n bits, and
// streams that far apart are correlated. Space them by an odd number. The jump is by repeated
// squaring (Brown, "Random number generation with arbitrary strides", 1994).
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <span>

#include "mrip/base/numbers/natural.h"

namespace mrip {

enum class PcgOutput { kXslRr, kDxsm };

template <PcgOutput Output>
class Pcg {
  __extension__ using Wide = unsigned __int128;

 public:
  using result_type = std::uint64_t;
  static constexpr std::size_t kStateWords = 8;
  /// The state and then the increment, least significant word first.
  using State = std::array<std::uint32_t, kStateWords>;

  /// By repeated squaring: Brown, "Random number generation with arbitrary strides" (1994).
  class Jump {
   public:
    explicit Jump(const Natural& distance);

   private:
    friend Pcg;
    Wide multiplier_ = 1;
    Wide increments_ = 0;
  };

  /// Starts where numpy's generator of this seed does.
  explicit Pcg(std::uint64_t seed = 0);
  /// Throws InputError if the increment is even.
  explicit Pcg(const State& state);

  static Natural period() { return Natural::power_of_two(128); }
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return UINT64_MAX; }

  result_type operator()() {
    const Wide before = state_;
    state_ = state_ * kMultiplier + increment_;
    if constexpr (Output == PcgOutput::kXslRr) {
      return std::rotr(static_cast<result_type>(state_ >> 64U ^ state_),
                       static_cast<int>(state_ >> 122U));
    } else {
      auto high = static_cast<result_type>(before >> 64U);
      high = (high ^ high >> 32U) * kCheapMultiplier;
      return (high ^ high >> 48U) * (static_cast<result_type>(before) | 1U);
    }
  }

  /// 53 bits in [0, 1), as in numpy.
  double uniform() { return static_cast<double>((*this)() >> 11U) * 0x1p-53; }
  void fill(std::span<result_type> words) {
    for (result_type& word : words) word = (*this)();
  }

  void jump(const Jump& prepared) {
    state_ = state_ * prepared.multiplier_ + increment_ * prepared.increments_;
  }
  void jump(const Natural& distance) { jump(Jump(distance)); }
  void discard(std::uint64_t draws) { jump(Natural(draws)); }

  State state() const { return std::bit_cast<State>(std::array{state_, increment_}); }
  friend bool operator==(const Pcg&, const Pcg&) = default;

 private:
  static constexpr std::uint64_t kCheapMultiplier = 0xda942042e4dd58b5;
  static constexpr Wide kFullMultiplier = Wide{0x2360ed051fc65da4} << 64U | 0x4385df649fccf645;
  static constexpr Wide kMultiplier =
      Output == PcgOutput::kXslRr ? kFullMultiplier : kCheapMultiplier;

  Wide state_;
  Wide increment_;
};

using Pcg64 = Pcg<PcgOutput::kXslRr>;
using Pcg64Dxsm = Pcg<PcgOutput::kDxsm>;

}  // namespace mrip
