#include "mrip/random/ranecu.h"

#include "mrip/base/error.h"
#include "mrip/random/philox.h"

namespace mrip {

Ranecu::Jump::Jump(const Natural& distance) {
  for (std::size_t i = 0; i < kStateWords; ++i) {
    multipliers_[i] = static_cast<std::uint32_t>(
        *Natural(kMultipliers[i]).power_modulo(distance, kModuli[i]).to_uint64());
  }
}

Ranecu::Ranecu(const State& state) : state_(state) {
  if (state[0] == 0 || state[1] == 0 || state[0] >= kModuli[0] || state[1] >= kModuli[1]) {
    throw InputError("a state of ranecu has two words, from 1 to {} and from 1 to {}",
                     kModuli[0] - 1, kModuli[1] - 1);
  }
}

Ranecu::Ranecu(std::uint32_t seed) : state_() {
  Philox4x32 bits(seed);
  for (std::size_t i = 0; i < kStateWords; ++i) state_[i] = 1 + bits() % (kModuli[i] - 1);
}

}  // namespace mrip
