#include "mrip/random/pcg64.h"

#include "mrip/status/engine_generator.h"

namespace mrip {
namespace {

template <class Engine>
std::shared_ptr<const Generator> pcg(const std::string& name, const std::string& multiplier) {
  // The odd numbers next to 2^96 and 2^48 over the golden ratio, whose bits have no pattern.
  return seeded_by_integer<Engine>(
      {.name = name,
       .parameters = {{"multiplier", multiplier}},
       .default_seed = {0},
       .largest_seed = UINT64_MAX,
       .default_spacing = Natural::parse("48965697300015686351278882913"),
       .substream = 173961102589771,
       .needs_odd_spacing = true},
      [](std::size_t i, std::uint32_t bits) { return i == 4 ? bits | 1U : bits; });
}

}  // namespace

GeneratorList pcg64_generators() {
  return {pcg<Pcg64>("pcg64", "47026247687942121848144207491837523525"),
          pcg<Pcg64Dxsm>("pcg64dxsm", "15750249268501108917")};
}

}  // namespace mrip
