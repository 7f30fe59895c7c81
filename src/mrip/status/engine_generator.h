// Makes a Generator of any engine.
#pragma once

#include <algorithm>
#include <bit>
#include <memory>
#include <vector>

#include "mrip/base/error.h"
#include "mrip/random/source.h"
#include "mrip/status/generator.h"

namespace mrip {

template <class Engine>
class EngineStream final : public Stream {
 public:
  explicit EngineStream(const Engine& engine) : engine_(engine) {}

  unsigned bits() const override { return static_cast<unsigned>(std::bit_width(Engine::max())); }
  void fill(std::span<std::uint64_t> draws) override {
    std::ranges::generate(draws, [this] { return engine_(); });
  }
  double uniform() override { return engine_.uniform(); }

 private:
  Engine engine_;
};

template <class Engine>
class EngineGenerator final : public Generator {
 public:
  using Seeder =
      std::function<Engine(typename Engine::result_type seed, typename Engine::result_type key)>;
  /// Brings arbitrary bits into the range of word `i` of a state.
  using Limiter = std::function<std::uint32_t(std::size_t i, std::uint32_t bits)>;

  EngineGenerator(Facts facts, Seeder seeder, Limiter limiter)
      : Generator(std::move(facts)), seeder_(std::move(seeder)), limiter_(std::move(limiter)) {}

  std::size_t state_words() const override { return Engine::kStateWords; }
  Natural period() const override { return Engine::period(); }
  Words canonical(WordSpan state) const override { return words_of(restore(state)); }

  Words seeded(const Seed& seed, std::uint64_t key) const override {
    using Word = typename Engine::result_type;
    return seed.size() == 1 ? words_of(seeder_(static_cast<Word>(seed[0]), static_cast<Word>(key)))
                            : canonical(Words(seed.begin(), seed.end()));
  }

  Words scrambled(Words bits) const override {
    for (std::size_t i = 0; i < bits.size(); ++i) bits[i] = limiter_(i, bits[i]);
    return canonical(bits);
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

  std::unique_ptr<Source> source(WordSpan state) const override {
    return std::make_unique<EngineSource<Engine>>(restore(state), facts().substream);
  }

 private:
  static Words words_of(const Engine& engine) {
    const auto state = engine.state();
    return {state.begin(), state.end()};
  }

  Engine restore(WordSpan words) const {
    typename Engine::State state;
    if (words.size() != state.size())
      throw InputError("a state of {} has {} words, not {}", facts().name, state.size(),
                       words.size());
    std::ranges::copy(words, state.begin());
    return Engine(state);
  }

  Seeder seeder_;
  Limiter limiter_;
};

using GeneratorList = std::vector<std::shared_ptr<const Generator>>;

/// For an engine that is seeded by one integer and has no key.
template <class Engine>
std::shared_ptr<const Generator> seeded_by_integer(
    Generator::Facts facts, const typename EngineGenerator<Engine>::Limiter& limiter) {
  return std::make_shared<EngineGenerator<Engine>>(
      std::move(facts), [](auto seed, auto /*key*/) { return Engine(seed); }, limiter);
}

#define MRIP_GENERATORS(file) GeneratorList file##_generators();
#include "mrip/status/generators/list.inc"
#undef MRIP_GENERATORS

}  // namespace mrip
