// RANECU, the generator of PENELOPE and TOPAS: the difference of two multiplicative congruential
// sequences (L'Ecuyer, "Efficient and portable combined random number generators", 1988). Its
// period is only 2.3e18, so spacings are precious. A jump is a power of each multiplier (L'Ecuyer
// and Côté, "Implementing a random number package with splitting facilities", 1991).
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "mrip/base/numbers/natural.h"

namespace mrip {

class Ranecu {
 public:
  using result_type = std::uint32_t;
  static constexpr std::size_t kStateWords = 2;
  using State = std::array<std::uint32_t, kStateWords>;
  static constexpr State kModuli{2147483563, 2147483399};
  static constexpr State kMultipliers{40014, 40692};
  /// The first row of CLHEP's table.
  static constexpr State kDefaultSeed{9876, 54321};
  /// CLHEP's factor from a draw to a uniform number. It is not quite 1 / 2147483563.
  static constexpr double kStep = 4.6566128E-10;

  /// A power of each multiplier.
  class Jump {
   public:
    explicit Jump(const Natural& distance);

   private:
    friend Ranecu;
    State multipliers_{};
  };

  /// Throws InputError unless each word is above 0 and below its modulus.
  explicit Ranecu(const State& state = kDefaultSeed);
  /// The two words come from Philox 4x32 with this seed.
  explicit Ranecu(std::uint32_t seed);

  static Natural period() { return std::uint64_t{kModuli[0] - 1} * (kModuli[1] - 1) / 2; }
  static constexpr result_type min() { return 1; }
  static constexpr result_type max() { return kModuli[0] - 1; }

  result_type operator()() {
    multiply(kMultipliers);
    return state_[0] - state_[1] + (state_[0] > state_[1] ? 0 : max());
  }

  double uniform() { return (*this)() * kStep; }
  void fill(std::span<result_type> words) {
    for (result_type& word : words) word = (*this)();
  }

  void jump(const Jump& prepared) { multiply(prepared.multipliers_); }
  void jump(const Natural& distance) { jump(Jump(distance)); }
  void discard(std::uint64_t draws) { jump(Natural(draws)); }

  State state() const { return state_; }
  friend bool operator==(const Ranecu&, const Ranecu&) = default;

 private:
  void multiply(const State& factors) {
    state_[0] = static_cast<std::uint32_t>(std::uint64_t{state_[0]} * factors[0] % kModuli[0]);
    state_[1] = static_cast<std::uint32_t>(std::uint64_t{state_[1]} * factors[1] % kModuli[1]);
  }

  State state_;
};

}  // namespace mrip
