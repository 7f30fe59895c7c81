#include "mrip/random/ranlux.h"

#include <algorithm>

#include "mrip/base/error.h"

namespace mrip {
namespace {

const Natural& ranlux_modulus() {
  static const Natural modulus = Natural::power_of_two(576) - Natural::power_of_two(240) + 1;
  return modulus;
}

Ranlux::State seeded_ranlux(std::uint64_t seed, std::uint32_t luxury) {
  if (seed == 0 || seed > Ranlux::kLargestSeed)
    throw InputError("a seed of ranlux is from 1 to {}", Ranlux::kLargestSeed);
  Ranlux::State state{};
  for (std::size_t i = Ranlux::kLag; i-- > 0;) {
    seed = seed * 40014 % (Ranlux::kLargestSeed + 1);
    state[i] = static_cast<std::uint32_t>(seed & Ranlux::max());
  }
  state[Ranlux::kLag] = state[0] == 0 ? 1 : 0;
  state.back() = luxury;
  return state;
}

}  // namespace

Ranlux::Jump::Jump(const Natural& distance)
    : odd_draws_(static_cast<std::uint32_t>(*(distance % kLag).to_uint64())) {
  // One step multiplies by the inverse of 2^24.
  const Natural& modulus = ranlux_modulus();
  const Natural one_step = modulus - (modulus - 1) / Natural::power_of_two(24);
  const Natural one_step_a_block = one_step.power_modulo(distance / kLag, modulus);
  for (std::size_t level = 0; level < kSkipped.size(); ++level) {
    multipliers_[level] = one_step_a_block.power_modulo(kLag + kSkipped[level], modulus);
  }
}

Ranlux::Ranlux(std::uint32_t seed, std::uint32_t luxury) : Ranlux(seeded_ranlux(seed, luxury)) {}

Ranlux::Ranlux(const State& state)
    : borrow_(state[kLag]), drawn_(state[kLag + 1]), luxury_(state[kLag + 2]) {
  std::copy_n(state.begin(), kLag, ring_.begin());
  if (std::ranges::max(ring_) > max() || borrow_ > 1 || drawn_ >= kLag ||
      luxury_ >= kSkipped.size()) {
    throw InputError(
        "a state of ranlux has 24 words of 24 bits, a borrow, a count below 24 and a luxury level "
        "from 0 to 4");
  }
  if (congruential_state() % ranlux_modulus() == 0)
    throw InputError("this state of ranlux would give only zeros, or only ones");
}

Natural Ranlux::period() { return (ranlux_modulus() - 1) / 48 / (kLag + kSkipped.back()) * kLag; }

void Ranlux::fill(std::span<result_type> words) {
  std::ranges::generate(words, [this] { return (*this)(); });
}

void Ranlux::jump(const Jump& prepared) {
  set_congruential_state(congruential_state() * prepared.multipliers_[luxury_] % ranlux_modulus());
  for (std::uint32_t i = 0; i < prepared.odd_draws_; ++i) (*this)();
}

Ranlux::State Ranlux::state() const {
  Ranlux canonical = *this;
  canonical.set_congruential_state(congruential_state());
  State state{};
  std::copy_n(canonical.ring_.begin(), kLag, state.begin());
  std::ranges::copy(std::array{canonical.borrow_, drawn_, luxury_}, &state[kLag]);
  return state;
}

// With the last 24 numbers as the digits of A, the oldest lowest, it is A - A / 2^336 + borrow.
Natural Ranlux::congruential_state() const {
  Natural digits;
  for (std::size_t i = kLag; i > 0; i -= 2) {
    digits =
        digits * Natural::power_of_two(48) +
        (std::uint64_t{ring_[(oldest_ + i - 1) % kRing]} << 24U | ring_[(oldest_ + i - 2) % kRing]);
  }
  return digits - digits / Natural::power_of_two(336) + borrow_;
}

void Ranlux::set_congruential_state(const Natural& value) {
  const Natural digits = value * Natural::power_of_two(576) / ranlux_modulus();
  ring_ = {};
  oldest_ = 0;
  for (std::size_t bit = 0; bit < 24 * kLag; ++bit)
    ring_[bit / 24] |= (digits.bit(bit) ? 1U : 0U) << (bit % 24);
  borrow_ = value + digits / Natural::power_of_two(336) == digits ? 0 : 1;
}

}  // namespace mrip
