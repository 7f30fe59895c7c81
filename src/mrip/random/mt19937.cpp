#include "mrip/random/mt19937.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/random/mt19937_polynomial.h"

namespace mrip {
namespace {

/// The recurrence backwards. The newest word was made from the top bit of the word before the
/// oldest, joined with the low 31 bits of the oldest; this returns those 32 bits.
std::uint32_t untwist(const Mt19937::State& state) {
  const std::uint32_t twisted = state[623] ^ state[396];
  const std::uint32_t odd = twisted >> 31U;
  return (twisted ^ (odd * detail::kMt19937Twist)) << 1U | odd;
}

Mt19937::State canonical(Mt19937::State state) {
  state[0] = (state[0] & detail::kMt19937TopBit) | (untwist(state) & ~detail::kMt19937TopBit);
  return state;
}

}  // namespace

Mt19937::Jump::Jump(const Natural& distance)
    : schedule_(detail::schedule_mt19937_jump(detail::mt19937_jump_polynomial(distance))) {}

Mt19937::Mt19937(std::uint32_t seed) {
  State state{seed};
  for (std::uint32_t i = 1; i < kStateWords; ++i) {
    state[i] = 1812433253U * (state[i - 1] ^ (state[i - 1] >> 30U)) + i;
  }
  restart_from(canonical(state));
}

Mt19937::Mt19937(const State& state) {
  restart_from(canonical(state));
  if (this->state() == State{}) {
    throw InputError("an all-zero state of mt19937 would give only zeros");
  }
}

Mt19937 Mt19937::from_block(const State& block, std::size_t used) {
  if (used > kStateWords) throw InputError("the position {} is beyond the 624 words", used);
  State state = canonical(block);
  if (used == 0 && state != block) {
    throw InputError("the words are not a block of mt19937, yet the position 0 would draw them");
  }
  for (; used < kStateWords; ++used) {
    const std::uint32_t older = untwist(state);
    std::shift_right(state.begin(), state.end(), 1);
    state[0] = older;
    state = canonical(state);
  }
  return Mt19937(state);
}

Natural Mt19937::period() { return Natural::power_of_two(detail::kMt19937Degree) - 1; }

void Mt19937::fill(std::span<result_type> words) {
  while (!words.empty()) {
    if (drawn_ == available_) refill();
    const std::size_t count = std::min(words.size(), available_ - drawn_);
    detail::temper_mt19937(&raw_[kStateWords + drawn_], words.first(count));
    drawn_ += count;
    words = words.subspan(count);
  }
}

void Mt19937::jump(const Jump& prepared) {
  restart_from(detail::jump_mt19937(state(), prepared.schedule_));
}

void Mt19937::discard(std::uint64_t draws) {
  constexpr std::uint64_t kJumpPaysFrom = 5'000'000;
  if (draws >= kJumpPaysFrom) return jump(Natural(draws));
  while (draws > 0) {
    if (drawn_ == available_) refill();
    const std::size_t step = std::min<std::uint64_t>(draws, available_ - drawn_);
    drawn_ += step;
    draws -= step;
  }
}

Mt19937::State Mt19937::state() const {
  State state;
  std::copy_n(&raw_[drawn_], kStateWords, state.begin());
  return state;
}

void Mt19937::restart_from(const State& state) {
  std::ranges::copy(state, raw_.begin());
  drawn_ = available_ = 0;
}

void Mt19937::refill() {
  if (drawn_ != 0) std::copy_n(&raw_[kStateWords], kStateWords, raw_.begin());
  drawn_ = 0;
  detail::extend_mt19937(raw_);
  available_ = kStateWords;
}

}  // namespace mrip
