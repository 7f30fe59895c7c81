// L'Ecuyer's combined multiple recursive generator (Operations Research 47, 1999), with the streams
// (2^127 draws) and substreams (2^76 draws) of RngStreams and of R's "L'Ecuyer-CMRG". A jump is a
// power of each recurrence's matrix (L'Ecuyer, Simard, Chen and Kelton, Operations Research 50,
// 2002).
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "mrip/base/numbers/natural.h"

namespace mrip {

class Mrg32k3a {
 public:
  using result_type = std::uint32_t;
  static constexpr std::size_t kStateWords = 6;
  static constexpr std::uint32_t kModulus1 = 4294967087;
  static constexpr std::uint32_t kModulus2 = 4294944443;
  // x[n] = a12 x[n-2] - a13 x[n-3] and y[n] = a21 y[n-1] - a23 y[n-3].
  static constexpr std::uint64_t kA12 = 1403580;
  static constexpr std::uint64_t kA13 = 810728;
  static constexpr std::uint64_t kA21 = 527612;
  static constexpr std::uint64_t kA23 = 1370589;

  /// The last three values of each of the two recurrences, oldest first.
  using State = std::array<std::uint32_t, kStateWords>;
  static constexpr State kDefaultSeed{12345, 12345, 12345, 12345, 12345, 12345};

  /// A distance prepared for jumping: a 3 x 3 matrix for each recurrence.
  class Jump {
   public:
    explicit Jump(const Natural& distance);

   private:
    friend Mrg32k3a;
    using Matrix = std::array<std::array<std::uint32_t, 3>, 3>;
    Jump(const Matrix& first, const Matrix& second) : first_(first), second_(second) {}

    static Jump one_draw();
    /// The jump by 2 * digit * 8^place, for a digit from 1 to 7, from a table.
    static const Jump& tabulated(std::size_t place, std::size_t digit);
    Jump then(const Jump& next) const;

    Matrix first_;
    Matrix second_;
  };

  /// Throws InputError unless each half is below its modulus and not all zero.
  explicit Mrg32k3a(const State& state = kDefaultSeed);
  /// The six words are the first outputs of Philox 4x32 with this seed. Six copies of the seed
  /// would not do: the stream of twice a seed would be twice its stream.
  explicit Mrg32k3a(std::uint32_t seed);

  /// About 2^191.
  static Natural period();
  static constexpr result_type min() { return 1; }
  static constexpr result_type max() { return kModulus1; }

  result_type operator()() {
    // Subtracting from the modulus keeps everything unsigned.
    const auto first =
        static_cast<std::uint32_t>((kA12 * state_[1] + kA13 * (kModulus1 - state_[0])) % kModulus1);
    const std::uint32_t second = next_of_second(state_[5], kModulus2 - state_[3]);
    state_[0] = state_[1];
    state_[1] = state_[2];
    state_[2] = first;
    state_[3] = state_[4];
    state_[4] = state_[5];
    state_[5] = second;
    // A branch here would be mispredicted every other time.
    return first - second + (kModulus1 & (0U - static_cast<std::uint32_t>(first <= second)));
  }

  /// In (0, 1) from one draw, as RngStreams and R make it.
  double uniform() { return (*this)() * (1.0 / (kModulus1 + 1.0)); }

  void fill(std::span<result_type> words);

  void jump(const Jump& prepared);
  void jump(const Natural& distance) { jump(Jump(distance)); }
  void discard(std::uint64_t draws) { jump(Natural(draws)); }
  /// Advances by count * 2^127 draws.
  void jump_streams(std::uint64_t count) { jump_from_place(42, count); }
  /// Advances by count * 2^76 draws: at most 17 table look-ups for the 2^51 of one stream.
  void jump_substreams(std::uint64_t count) { jump_from_place(25, count); }

  State state() const { return state_; }
  friend bool operator==(const Mrg32k3a&, const Mrg32k3a&) = default;

 private:
  /// Each value waits for the one before, so the quotient is estimated beside the sum, and not from
  /// it. It is one too low once in some thousand draws.
  static std::uint32_t next_of_second(std::uint64_t newest, std::uint64_t minus_oldest) {
    constexpr unsigned kShift = 43;
    constexpr std::uint64_t kShareOfNewest = (kA21 << kShift) / kModulus2;
    constexpr std::uint64_t kShareOfOldest = (kA23 << kShift) / kModulus2;
    const std::uint64_t quotient =
        (kShareOfNewest * newest + kShareOfOldest * minus_oldest) >> kShift;
    std::uint64_t rest = kA21 * newest + kA23 * minus_oldest - quotient * kModulus2;
    while (rest >= kModulus2) [[unlikely]] {
        rest -= kModulus2;
        __asm__("" : "+r"(rest));  // keeps it a branch, off the path that the next draw waits on
      }
    return static_cast<std::uint32_t>(rest);
  }

  /// Advances by 2 * count * 8^place draws.
  void jump_from_place(std::size_t place, std::uint64_t count);

  State state_;
};

}  // namespace mrip
