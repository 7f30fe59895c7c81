// The Mersenne Twister of Matsumoto and Nishimura, with the outputs of std::mt19937 and a jump by
// any distance. A jump is a polynomial in the step (Haramoto, Matsumoto, Nishimura, Panneton and
// L'Ecuyer, "Efficient jump ahead for F2-linear random number generators", 2008).
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "mrip/base/numbers/natural.h"
#include "mrip/random/mt19937_kernels.h"

namespace mrip {

class Mt19937 {
 public:
  using result_type = std::uint32_t;
  static constexpr std::size_t kStateWords = 624;
  static constexpr std::uint32_t kDefaultSeed = 5489;

  /// The last 624 words of the raw sequence, oldest first. The low 31 bits of the oldest never
  /// affect a draw; they are kept as the recurrence gives them, so a position has just one State.
  using State = std::array<std::uint32_t, kStateWords>;

  /// A distance prepared for jumping. Preparing costs about as much as 30 jumps.
  class Jump {
   public:
    explicit Jump(const Natural& distance);

   private:
    friend Mt19937;
    detail::Mt19937Schedule schedule_;
  };

  /// Seeds as the C++ standard does.
  explicit Mt19937(std::uint32_t seed = kDefaultSeed);
  /// Throws InputError for the all-zero state, which only ever gives zeros.
  explicit Mt19937(const State& state);

  /// From the form that libstdc++, CLHEP, R and numpy save: a block of raw words, of which `used`
  /// (0 to 624) have been drawn. Throws InputError if no seed leads to it.
  static Mt19937 from_block(const State& block, std::size_t used);

  /// 2^19937 - 1.
  static Natural period();
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return UINT32_MAX; }

  result_type operator()() {
    if (drawn_ == available_) refill();
    return detail::temper_mt19937(raw_[kStateWords + drawn_++]);
  }

  /// 53 bits in [0, 1) from two draws, as numpy and Python make them.
  double uniform() {
    const std::uint64_t high = (*this)() >> 5U;
    return static_cast<double>(high << 26U | (*this)() >> 6U) * 0x1p-53;
  }

  void fill(std::span<result_type> words);

  void jump(const Jump& prepared);
  void jump(const Natural& distance) { jump(Jump(distance)); }
  void discard(std::uint64_t draws);

  State state() const;
  friend bool operator==(const Mt19937& a, const Mt19937& b) { return a.state() == b.state(); }

 private:
  void restart_from(const State& state);
  void refill();

  // A state, then the words that follow it. The current state starts at raw_[drawn_].
  alignas(64) std::array<std::uint32_t, 2 * kStateWords> raw_{};
  std::size_t drawn_ = 0;
  std::size_t available_ = 0;
};

}  // namespace mrip
