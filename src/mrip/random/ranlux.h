// Lüscher's RANLUX with 24-bit outputs, seeded as James, GSL and CLHEP's setSeed do. It subtracts
// with borrow, and at each luxury level throws more numbers away after every 24.
//
// The recurrence is a linear congruential generator with the modulus 2^576 - 2^240 + 1 in disguise
// (Sibidanov, "A revision of the subtract-with-borrow random number generators", 2017), and that
// gives it a jump.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "mrip/base/numbers/natural.h"

namespace mrip {

class Ranlux {
 public:
  using result_type = std::uint32_t;
  static constexpr std::size_t kLag = 24;
  static constexpr std::size_t kStateWords = kLag + 3;
  static constexpr std::uint32_t kDefaultSeed = 314159265;
  static constexpr std::uint32_t kLargestSeed = 2147483562;
  /// By luxury level.
  static constexpr std::array<std::uint32_t, 5> kSkipped{0, 24, 73, 199, 365};

  /// The last 24 numbers, oldest first; the borrow; the draws since the last skip; the level.
  using State = std::array<std::uint32_t, kStateWords>;

  class Jump {
   public:
    explicit Jump(const Natural& distance);

   private:
    friend Ranlux;
    std::uint32_t odd_draws_;
    /// For the whole blocks of 24, by luxury level.
    std::array<Natural, kSkipped.size()> multipliers_;
  };

  /// Both throw InputError for values out of range.
  explicit Ranlux(std::uint32_t seed = kDefaultSeed, std::uint32_t luxury = 3);
  explicit Ranlux(const State& state);

  /// The draws before the recurrence comes round, at the highest level: about 2^566.
  static Natural period();
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return 0xFFFFFF; }

  result_type operator()() {
    const std::uint32_t number = step();
    if (++drawn_ == kLag) {
      drawn_ = 0;
      for (std::uint32_t i = 0; i < kSkipped[luxury_]; ++i) step();
    }
    return number;
  }

  /// 24 bits in [0, 1), as in GSL.
  double uniform() { return (*this)() * 0x1p-24; }
  void fill(std::span<result_type> words);

  void jump(const Jump& prepared);
  void jump(const Natural& distance) { jump(Jump(distance)); }
  void discard(std::uint64_t draws) { jump(Natural(draws)); }

  /// A borrow can be traded against the oldest number; this is the form that stepping gives.
  State state() const;
  friend bool operator==(const Ranlux& a, const Ranlux& b) { return a.state() == b.state(); }

 private:
  std::uint32_t step() {
    const std::uint32_t difference = ring_[(oldest_ + 14) % kRing] - ring_[oldest_] - borrow_;
    borrow_ = difference >> 31U;
    ring_[(oldest_ + kLag) % kRing] = difference & max();
    oldest_ = (oldest_ + 1) % kRing;
    return difference & max();
  }
  Natural congruential_state() const;
  void set_congruential_state(const Natural& value);

  static constexpr std::size_t kRing = 32;
  std::array<std::uint32_t, kRing> ring_{};
  std::size_t oldest_ = 0;
  std::uint32_t borrow_ = 0;
  std::uint32_t drawn_ = 0;
  std::uint32_t luxury_;
};

}  // namespace mrip
