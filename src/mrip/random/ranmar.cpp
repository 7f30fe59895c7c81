#include "mrip/random/ranmar.h"

#include <algorithm>

#include "mrip/base/error.h"

namespace mrip {
namespace {

/// Each bit comes from a small Fibonacci generator and a small congruential one.
Ranmar::State seeded_ranmar(std::uint32_t seed) {
  if (seed > Ranmar::kLargestSeed)
    throw InputError("a seed of ranmar is at most {}", Ranmar::kLargestSeed);
  const std::uint32_t high = seed / 30082;
  const std::uint32_t low = seed % 30082;
  std::array fibonacci{high / 177 % 177 + 2, high % 177 + 2, low / 169 % 178 + 1};
  std::uint32_t congruential = low % 169;
  Ranmar::State state{};
  for (std::size_t bit = 0; bit < 24 * Ranmar::kLag; ++bit) {
    fibonacci = {fibonacci[1], fibonacci[2], fibonacci[0] * fibonacci[1] * fibonacci[2] % 179};
    congruential = (53 * congruential + 1) % 169;
    std::uint32_t& word = state[Ranmar::kLag - 1 - bit / 24];
    word = word << 1U | (congruential * fibonacci[2] >> 5U & 1U);
  }
  state.back() = 362436;
  return state;
}

}  // namespace

// Coefficients wrap at 2^32, which is a multiple of the 2^24 that matters.
Ranmar::Jump::Jump(const Natural& distance)
    : decrement_(static_cast<std::uint32_t>(*(distance * kDecrement % kModulus).to_uint64())) {
  for (std::size_t bit = distance.bit_length(); bit-- > 0;) {
    const std::size_t times_t = distance.bit(bit) ? 1 : 0;
    std::array<std::uint32_t, 2 * kLag> square{};
    for (std::size_t i = 0; i < kLag; ++i) {
      for (std::size_t j = 0; j < kLag; ++j)
        square[i + j + times_t] += polynomial_[i] * polynomial_[j];
    }
    for (std::size_t i = kLag; i-- > 0;) {
      square[i] += square[i + kLag];
      square[i + 64] -= square[i + kLag];
    }
    std::copy_n(square.begin(), kLag, polynomial_.begin());
  }
}

Ranmar::Ranmar(std::uint32_t seed) : Ranmar(seeded_ranmar(seed)) {}

Ranmar::Ranmar(const State& state) : arithmetic_(state.back()) {
  std::copy_n(state.begin(), kLag, ring_.begin());
  if (std::ranges::max(ring_) > max() || arithmetic_ >= kModulus)
    throw InputError("a state of ranmar has 97 words of 24 bits, and one below {}", kModulus);
  if (std::ranges::all_of(ring_, [](std::uint32_t word) { return word % 2 == 0; })) {
    throw InputError("a state of ranmar with no odd word, such as all zeros, has a short period");
  }
}

Natural Ranmar::period() { return (Natural::power_of_two(kLag) - 1) * Natural::power_of_two(23); }

void Ranmar::fill(std::span<result_type> words) {
  std::ranges::generate(words, [this] { return (*this)(); });
}

void Ranmar::jump(const Jump& prepared) {
  std::array<std::uint32_t, 2 * kLag> sequence;
  for (std::size_t i = 0; i < sequence.size(); ++i)
    sequence[i] = i < kLag ? ring_[(oldest_ + i) % kRing] : sequence[i - kLag] - sequence[i - 33];
  oldest_ = 0;
  for (std::size_t i = 0; i < kLag; ++i) {
    std::uint32_t sum = 0;
    for (std::size_t j = 0; j < kLag; ++j) sum += prepared.polynomial_[j] * sequence[i + j];
    ring_[i] = sum & max();
  }
  arithmetic_ = (arithmetic_ + kModulus - prepared.decrement_) % kModulus;
}

Ranmar::State Ranmar::state() const {
  State state;
  for (std::size_t i = 0; i < kLag; ++i) state[i] = ring_[(oldest_ + i) % kRing];
  state.back() = arithmetic_;
  return state;
}

}  // namespace mrip
