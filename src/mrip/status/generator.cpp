#include "mrip/status/generator.h"

#include "mrip/base/bytes.h"
#include "mrip/random/mrg32k3a.h"
#include "mrip/random/mt19937.h"
#include "mrip/random/philox.h"
#include "mrip/random/ranlux.h"
#include "mrip/random/ranmar.h"
#include "mrip/random/threefry.h"
#include "mrip/status/engine_generator.h"

namespace mrip {
namespace {

using Registered = std::shared_ptr<const Generator>;

template <class Engine>
Registered by_one_integer(Generator::Facts facts,
                          const typename EngineGenerator<Engine>::Limiter& limiter) {
  return std::make_shared<EngineGenerator<Engine>>(
      std::move(facts), [](std::uint32_t seed, std::uint32_t /*key*/) { return Engine(seed); },
      limiter);
}

Registered mt19937() {
  return by_one_integer<Mt19937>(
      {"mt19937",
       {{"w", "32"}, {"n", "624"}, {"m", "397"}, {"r", "31"}, {"a", "2567483615"}},
       {Mt19937::kDefaultSeed},
       UINT32_MAX,
       Natural::power_of_two(128),
       Natural::power_of_two(64)},
      [](std::size_t /*i*/, std::uint32_t bits) { return bits; });
}

Registered mrg32k3a() {
  return by_one_integer<Mrg32k3a>({"mrg32k3a",
                                   {{"m1", "4294967087"},
                                    {"a12", "1403580"},
                                    {"a13", "-810728"},
                                    {"m2", "4294944443"},
                                    {"a21", "527612"},
                                    {"a23", "-1370589"}},
                                   {Mrg32k3a::kDefaultSeed.begin(), Mrg32k3a::kDefaultSeed.end()},
                                   UINT32_MAX,
                                   Natural::power_of_two(127),
                                   Natural::power_of_two(76)},
                                  [](std::size_t i, std::uint32_t bits) {
                                    return bits %
                                           (i < 3 ? Mrg32k3a::kModulus1 : Mrg32k3a::kModulus2);
                                  });
}

template <class Engine>
Registered counter_based(const std::string& name, const std::string& rounds,
                         std::size_t stream_bits, std::size_t substream_bits) {
  const Generator::Facts facts{name,
                               {{"rounds", rounds}},
                               {0},
                               Engine::max(),
                               Natural::power_of_two(stream_bits),
                               Natural::power_of_two(substream_bits),
                               Generator::Family::kByKey};
  return std::make_shared<EngineGenerator<Engine>>(
      facts, [](auto seed, auto key) { return Engine(seed, key); },
      [](std::size_t i, std::uint32_t bits) { return i + 1 < Engine::kStateWords ? bits : 0; });
}

Registered ranlux(const std::string& name, std::uint32_t luxury) {
  const Generator::Facts facts{name,
                               {{"luxury", std::to_string(luxury)},
                                {"p", std::to_string(Ranlux::kLag + Ranlux::kSkipped.at(luxury))}},
                               {Ranlux::kDefaultSeed},
                               Ranlux::kLargestSeed,
                               Natural::power_of_two(128),
                               Natural::power_of_two(64)};
  return std::make_shared<EngineGenerator<Ranlux>>(
      facts, [=](std::uint32_t seed, std::uint32_t /*key*/) { return Ranlux(seed, luxury); },
      [=](std::size_t i, std::uint32_t bits) {
        return i < Ranlux::kLag ? bits & Ranlux::max()
                                : (i + 1 == Ranlux::kStateWords ? luxury : 0);
      });
}

Registered ranmar() {
  return by_one_integer<Ranmar>(
      {"ranmar",
       {{"r", "97"}, {"s", "33"}},
       {Ranmar::kDefaultSeed},
       Ranmar::kLargestSeed,
       Natural::power_of_two(80),
       Natural::power_of_two(40),
       Generator::Family::kBySeed},
      [](std::size_t /*i*/, std::uint32_t bits) { return bits % Ranmar::kModulus; });
}

const std::vector<Registered>& generators() {
  static const std::vector<Registered> all{
      mt19937(),
      mrg32k3a(),
      counter_based<Philox4x32>("philox4x32", "10", 98, 50),
      counter_based<Philox4x64>("philox4x64", "10", 130, 66),
      counter_based<Threefry4x64>("threefry4x64", "20", 130, 66),
      ranlux("ranlux", 3),
      ranlux("ranlux0", 0),
      ranlux("ranlux1", 1),
      ranlux("ranlux2", 2),
      ranlux("ranlux4", 4),
      ranmar(),
  };
  return all;
}

}  // namespace

std::vector<std::uint64_t> Stream::draws(std::size_t count) {
  std::vector<std::uint64_t> values(count);
  fill(values);
  return values;
}

std::string Stream::bytes(std::size_t draws) {
  const std::size_t width = bits() / 8;
  std::string bytes(draws * width + 8, '\0');
  std::size_t end = 0;
  for (const std::uint64_t draw : this->draws(draws)) {
    std::memcpy(&bytes[end], &draw, 8);
    end += width;
  }
  bytes.resize(end);
  return bytes;
}

Strings generator_names() {
  Strings names;
  for (const Registered& generator : generators()) names.push_back(generator->facts().name);
  return names;
}

const Generator& find_generator(std::string_view name) {
  const std::string wanted = replace_all(to_lower(name), "ranlux3", "ranlux");
  for (const Registered& generator : generators()) {
    if (generator->facts().name == wanted) return *generator;
  }
  throw InputError("unknown generator {}; {}", quote(name), suggest(name, generator_names()));
}

}  // namespace mrip
