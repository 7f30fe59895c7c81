// The counter-based generators of Random123 (Salmon, Moraes, Dror and Shaw, "Parallel random
// numbers: as easy as 1, 2, 3", 2011): block n of a stream is n encrypted under its key, so a jump
// is an addition.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

#include "mrip/base/numbers/natural.h"

namespace mrip {

namespace detail {
[[noreturn]] void refuse_block_position(std::uint32_t position);
}

/// `Cipher` has the types Word and Key, and a static `encrypt` of four words.
template <class Cipher>
class CounterEngine {
 public:
  using result_type = typename Cipher::Word;
  using Key = typename Cipher::Key;
  using Block = std::array<result_type, 4>;

  static constexpr std::size_t kStateWords = (sizeof(Key) + sizeof(Block)) / 4 + 1;
  /// The key, the counter of the block that the next draw comes from (both least significant word
  /// first), and that draw's place in the block.
  using State = std::array<std::uint32_t, kStateWords>;

  class Jump {
   public:
    explicit Jump(const Natural& distance)
        : draws_((distance.bit(0) ? 1U : 0U) + (distance.bit(1) ? 2U : 0U)) {
      for (std::size_t bit = 0; bit < 4 * kBits; ++bit) {
        if (distance.bit(bit + 2)) blocks_[bit / kBits] |= result_type{1} << (bit % kBits);
      }
    }

   private:
    friend CounterEngine;
    Block blocks_{};
    std::uint32_t draws_;
  };

  /// The key is (seed, stream), and the counter starts at 0.
  explicit CounterEngine(result_type seed = 0, result_type stream = 0)
      : fields_{{seed, stream}, {}} {
    encrypt();
  }

  explicit CounterEngine(const State& state) : position_(state.back()) {
    if (position_ >= 4) detail::refuse_block_position(position_);
    std::array<std::uint32_t, kStateWords - 1> words;
    std::copy_n(state.begin(), words.size(), words.begin());
    fields_ = std::bit_cast<Fields>(words);
    encrypt();
  }

  static Natural period() { return Natural::power_of_two(4 * kBits + 2); }
  static constexpr result_type min() { return 0; }
  static constexpr result_type max() { return std::numeric_limits<result_type>::max(); }

  result_type operator()() {
    const result_type word = block_[position_];
    if (++position_ == 4) {
      position_ = 0;
      advance({1});
    }
    return word;
  }

  /// 53 bits in [0, 1), as numpy makes them.
  double uniform() {
    if constexpr (kBits == 64) return static_cast<double>((*this)() >> 11U) * 0x1p-53;
    const std::uint64_t high = (*this)() >> 5U;
    return static_cast<double>(high << 26U | (*this)() >> 6U) * 0x1p-53;
  }

  void fill(std::span<result_type> words) {
    auto next = words.begin();
    while (next != words.end() && position_ != 0) *next++ = (*this)();
    if constexpr (requires { Cipher::encrypt_many; }) {
      const std::size_t blocks =
          Cipher::encrypt_many(fields_.counter, fields_.key, {next, words.end()});
      if (blocks > 0) advance({static_cast<result_type>(blocks)});
      next += static_cast<std::ptrdiff_t>(4 * blocks);
    }
    std::generate(next, words.end(), [this] { return (*this)(); });
  }

  void jump(const Jump& prepared) {
    advance(prepared.blocks_);
    for (std::uint32_t i = 0; i < prepared.draws_; ++i) (*this)();
  }
  void jump(const Natural& distance) { jump(Jump(distance)); }
  void discard(std::uint64_t draws) { jump(Natural(draws)); }

  State state() const {
    State state;
    std::ranges::copy(std::bit_cast<std::array<std::uint32_t, kStateWords - 1>>(fields_),
                      state.begin());
    state.back() = position_;
    return state;
  }
  friend bool operator==(const CounterEngine& a, const CounterEngine& b) {
    return a.state() == b.state();
  }

 private:
  static constexpr std::size_t kBits = 8 * sizeof(result_type);
  struct Fields {
    Key key;
    Block counter;
  };

  void advance(const Block& blocks) {
    bool carry = false;
    for (std::size_t i = 0; i < 4; ++i) {
      const result_type sum = fields_.counter[i] + blocks[i] + (carry ? 1 : 0);
      carry = carry ? sum <= blocks[i] : sum < blocks[i];
      fields_.counter[i] = sum;
    }
    encrypt();
  }

  void encrypt() { block_ = Cipher::encrypt(fields_.counter, fields_.key); }

  Fields fields_;
  Block block_;
  std::uint32_t position_ = 0;
};

}  // namespace mrip
