#include "mrip/random/ranlux.h"

#include "mrip/status/engine_generator.h"

namespace mrip {

GeneratorList ranlux_generators() {
  constexpr std::uint32_t kUsualLuxury = 3;
  GeneratorList levels;
  for (const std::uint32_t luxury : {kUsualLuxury, 0U, 1U, 2U, 4U}) {
    const std::string numbered = formatted("ranlux{}", luxury);
    const std::uint64_t block = Ranlux::kLag + Ranlux::kSkipped.at(luxury);
    const Generator::Facts facts{
        .name = luxury == kUsualLuxury ? "ranlux" : numbered,
        .parameters = {{"luxury", std::to_string(luxury)}, {"p", std::to_string(block)}},
        .default_seed = {Ranlux::kDefaultSeed},
        .largest_seed = Ranlux::kLargestSeed,
        .default_spacing = Natural::power_of_two(128),
        .substream = Natural::power_of_two(64),
        .alias = numbered,
        .last_word = luxury,
        .shared_sequence = "ranlux",
        .pace = block};
    levels.push_back(std::make_shared<EngineGenerator<Ranlux>>(
        facts, [=](std::uint32_t seed, std::uint32_t /*key*/) { return Ranlux(seed, luxury); },
        [=](std::size_t i, std::uint32_t bits) {
          return i < Ranlux::kLag ? bits & Ranlux::max()
                                  : (i + 1 == Ranlux::kStateWords ? luxury : 0);
        }));
  }
  return levels;
}

}  // namespace mrip
