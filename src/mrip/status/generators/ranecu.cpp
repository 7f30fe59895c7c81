#include "mrip/random/ranecu.h"

#include "mrip/status/engine_generator.h"

namespace mrip {

GeneratorList ranecu_generators() {
  // 10^13 draws take a simulator about a week, and leave room for 230,584 statuses.
  return {seeded_by_integer<Ranecu>(
      {.name = "ranecu",
       .parameters = {{"m1", "2147483563"}, {"a1", "40014"}, {"m2", "2147483399"}, {"a2", "40692"}},
       .default_seed = {Ranecu::kDefaultSeed.begin(), Ranecu::kDefaultSeed.end()},
       .largest_seed = UINT32_MAX,
       .default_spacing = 10'000'000'000'000,
       .substream = 1'000'000},
      [](std::size_t i, std::uint32_t bits) { return 1 + bits % (Ranecu::kModuli.at(i) - 1); })};
}

}  // namespace mrip
