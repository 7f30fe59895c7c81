#include "mrip/random/ranmar.h"

#include "mrip/status/engine_generator.h"

namespace mrip {

GeneratorList ranmar_generators() {
  return {seeded_by_integer<Ranmar>(
      {.name = "ranmar",
       .parameters = {{"r", "97"}, {"s", "33"}},
       .default_seed = {Ranmar::kDefaultSeed},
       .largest_seed = Ranmar::kLargestSeed,
       .default_spacing = Natural::power_of_two(80),
       .substream = Natural::power_of_two(40),
       .family = Generator::Family::kBySeed},
      [](std::size_t /*i*/, std::uint32_t bits) { return bits % Ranmar::kModulus; })};
}

}  // namespace mrip
