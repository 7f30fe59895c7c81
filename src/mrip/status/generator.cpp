#include "mrip/status/generator.h"

#include <algorithm>

#include "mrip/base/error.h"
#include "mrip/random/mrg32k3a.h"
#include "mrip/random/mt19937.h"

namespace mrip {
namespace {

template <class Engine>
class EngineStream final : public Stream {
 public:
  explicit EngineStream(const Engine& engine) : engine_(engine) {}
  std::uint32_t word() override { return engine_(); }
  double uniform() override { return engine_.uniform(); }

 private:
  Engine engine_;
};

template <class Engine>
class EngineGenerator final : public Generator {
 public:
  using Generator::Generator;

  std::size_t state_words() const override { return Engine::kStateWords; }
  Natural period() const override { return Engine::period(); }
  Words canonical(WordSpan state) const override { return words_of(restore(state)); }

  Words seeded(WordSpan seed) const override {
    if constexpr (std::is_constructible_v<Engine, std::uint32_t>) {
      return words_of(Engine(seed.front()));
    } else {
      return canonical(seed);
    }
  }

  Jumper jumper(const Natural& distance) const override {
    return [this, prepared = typename Engine::Jump(distance)](std::span<std::uint32_t> state) {
      Engine engine = restore(state);
      engine.jump(prepared);
      std::ranges::copy(engine.state(), state.begin());
    };
  }

  std::unique_ptr<Stream> open(WordSpan state) const override {
    return std::make_unique<EngineStream<Engine>>(restore(state));
  }

 private:
  static Words words_of(const Engine& engine) {
    const auto state = engine.state();
    return {state.begin(), state.end()};
  }

  Engine restore(WordSpan words) const {
    typename Engine::State state;
    if (words.size() != state.size()) {
      throw InputError("a state of {} has {} words, not {}", facts().name, state.size(),
                       words.size());
    }
    std::ranges::copy(words, state.begin());
    return Engine(state);
  }
};

const std::vector<const Generator*>& generators() {
  static const EngineGenerator<Mt19937> mt19937({
      .name = "mt19937",
      .parameters = {{"w", "32"}, {"n", "624"}, {"m", "397"}, {"r", "31"}, {"a", "2567483615"}},
      .default_seed = {Mt19937::kDefaultSeed},
      .default_spacing = Natural::power_of_two(128),
  });
  static const EngineGenerator<Mrg32k3a> mrg32k3a({
      .name = "mrg32k3a",
      .parameters = {{"m1", "4294967087"},
                     {"a12", "1403580"},
                     {"a13", "-810728"},
                     {"m2", "4294944443"},
                     {"a21", "527612"},
                     {"a23", "-1370589"}},
      .default_seed = {Mrg32k3a::kDefaultSeed.begin(), Mrg32k3a::kDefaultSeed.end()},
      .default_spacing = Natural::power_of_two(127),
  });
  static const std::vector<const Generator*> all{&mt19937, &mrg32k3a};
  return all;
}

}  // namespace

Strings generator_names() {
  Strings names;
  for (const Generator* generator : generators()) names.push_back(generator->facts().name);
  return names;
}

const Generator& find_generator(std::string_view name) {
  for (const Generator* generator : generators()) {
    if (generator->facts().name == to_lower(name)) return *generator;
  }
  throw InputError("unknown generator {}; {}", quote(name), suggest(name, generator_names()));
}

}  // namespace mrip
