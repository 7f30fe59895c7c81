#include "mrip/random/mrg32k3a.h"

#include "mrip/status/engine_generator.h"

namespace mrip {

GeneratorList mrg32k3a_generators() {
  return {seeded_by_integer<Mrg32k3a>(
      {.name = "mrg32k3a",
       .parameters = {{"m1", "4294967087"},
                      {"a12", "1403580"},
                      {"a13", "-810728"},
                      {"m2", "4294944443"},
                      {"a21", "527612"},
                      {"a23", "-1370589"}},
       .default_seed = {Mrg32k3a::kDefaultSeed.begin(), Mrg32k3a::kDefaultSeed.end()},
       .largest_seed = UINT32_MAX,
       .default_spacing = Natural::power_of_two(127),
       .substream = Natural::power_of_two(76)},
      [](std::size_t i, std::uint32_t bits) {
        return bits % (i < 3 ? Mrg32k3a::kModulus1 : Mrg32k3a::kModulus2);
      })};
}

}  // namespace mrip
