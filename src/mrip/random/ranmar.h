// RANMAR of Marsaglia, Zaman and Tsang, CLHEP's HepJamesRandom: a lagged Fibonacci sequence minus
// an arithmetic one, in 24 bits. Its 900 million seeds give distinct starts, but no proof is known
// to us that their sequences never meet. The jump is a power of x modulo the recurrence's
// polynomial (Brent, "Uniform random number generators for supercomputers", 1992).
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "mrip/base/numbers/natural.h"

namespace mrip {

class Ranmar {
 public:
  using result_type = std::uint32_t;
  static constexpr std::size_t kLag = 97;
  static constexpr std::size_t kStateWords = kLag + 1;
  static constexpr std::uint32_t kDefaultSeed = 54217137;
  /// Larger seeds repeat smaller ones.
  static constexpr std::uint32_t kLargestSeed = 900'000'000;
  static constexpr std::uint32_t kDecrement = 7654321;
  static constexpr std::uint32_t kModulus = 16777213;

  /// The last 97 Fibonacci numbers, oldest first, and the arithmetic one.
  using State = std::array<std::uint32_t, kStateWords>;

  class Jump {
   public:
    explicit Jump(const Natural& distance);

   private:
    friend Ranmar;
    /// t^distance modulo t^97 + t^64 - 1.
    std::array<std::uint32_t, kLag> polynomial_{1};
    std::uint32_t decrement_;
  };

  /// Both throw InputError for values out of range.
  explicit Ranmar(std::uint32_t seed = kDefaultSeed);
  explicit Ranmar(const State& state);

  /// That of the Fibonacci part, about 2^120. The whole repeats only after 2^144.
  static Natural period();
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return 0xFFFFFF; }

  result_type operator()() {
    const std::uint32_t number = (ring_[oldest_] - ring_[(oldest_ + 64) % kRing]) & max();
    ring_[(oldest_ + kLag) % kRing] = number;
    oldest_ = (oldest_ + 1) % kRing;
    arithmetic_ += arithmetic_ < kDecrement ? kModulus - kDecrement : 0 - kDecrement;
    return (number - arithmetic_) & max();
  }

  /// 24 bits in [0, 1), as in GSL.
  double uniform() { return (*this)() * 0x1p-24; }
  void fill(std::span<result_type> words);

  void jump(const Jump& prepared);
  void jump(const Natural& distance) { jump(Jump(distance)); }
  void discard(std::uint64_t draws) { jump(Natural(draws)); }

  State state() const;
  friend bool operator==(const Ranmar& a, const Ranmar& b) { return a.state() == b.state(); }

 private:
  static constexpr std::size_t kRing = 128;
  std::array<std::uint32_t, kRing> ring_{};
  std::size_t oldest_ = 0;
  std::uint32_t arithmetic_;
};

}  // namespace mrip
