#include "mrip/random/mt19937.h"

#include "mrip/status/engine_generator.h"

namespace mrip {

GeneratorList mt19937_generators() {
  return {seeded_by_integer<Mt19937>(
      {.name = "mt19937",
       .parameters = {{"w", "32"}, {"n", "624"}, {"m", "397"}, {"r", "31"}, {"a", "2567483615"}},
       .default_seed = {Mt19937::kDefaultSeed},
       .largest_seed = UINT32_MAX,
       .default_spacing = Natural::power_of_two(128),
       .substream = Natural::power_of_two(64)},
      [](std::size_t /*i*/, std::uint32_t bits) { return bits; })};
}

}  // namespace mrip
