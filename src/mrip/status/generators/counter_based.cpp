#include "mrip/random/philox.h"
#include "mrip/random/threefry.h"
#include "mrip/status/engine_generator.h"

namespace mrip {
namespace {

template <class Engine>
std::shared_ptr<const Generator> counter_based(const std::string& name, const std::string& rounds,
                                               std::size_t stream_bits,
                                               std::size_t substream_bits) {
  const Generator::Facts facts{.name = name,
                               .parameters = {{"rounds", rounds}},
                               .default_seed = {0},
                               .largest_seed = Engine::max(),
                               .default_spacing = Natural::power_of_two(stream_bits),
                               .substream = Natural::power_of_two(substream_bits),
                               .family = Generator::Family::kByKey};
  return std::make_shared<EngineGenerator<Engine>>(
      facts, [](auto seed, auto key) { return Engine(seed, key); },
      [](std::size_t i, std::uint32_t bits) { return i + 1 < Engine::kStateWords ? bits : 0; });
}

}  // namespace

GeneratorList counter_based_generators() {
  return {counter_based<Philox4x32>("philox4x32", "10", 98, 50),
          counter_based<Philox4x64>("philox4x64", "10", 130, 66),
          counter_based<Threefry4x64>("threefry4x64", "20", 130, 66)};
}

}  // namespace mrip
