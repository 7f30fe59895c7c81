// The tuned paths give the scalar path's bits.
#include <random>

#include "mrip/random/lanes.h"
#include "mrip/random/mt19937.h"
#include "mrip/random/philox.h"
#include "mrip/random/threefry.h"
#include "support/simd_targets.h"

namespace mrip {
namespace {

template <class Engine>
std::unique_ptr<Source> source_of() {
  return std::make_unique<EngineSource<Engine>>(Engine(), Natural::power_of_two(76));
}

template <class Engine>
void expect_fills_to_match_draws(Engine bulk) {
  Engine single = bulk;
  for (const std::size_t size : {0U, 1U, 2U, 7U, 95U, 96U, 623U, 624U, 625U, 4001U}) {
    std::vector<std::uint32_t> filled(size);
    std::vector<std::uint32_t> drawn(size);
    bulk.fill(filled);
    std::ranges::generate(drawn, std::ref(single));
    EXPECT_EQ(filled, drawn) << size;
    EXPECT_EQ(bulk, single) << size;
  }
}

TEST(Bulk, WordsAreThoseOfSingleDraws) {
  on_every_simd_target([] {
    expect_fills_to_match_draws(Mt19937(7));
    Philox4x32 near_a_carry;
    near_a_carry.jump(Natural((std::uint64_t{1} << 34U) - 3000));
    expect_fills_to_match_draws(near_a_carry);
  });
}

TEST(Bulk, UniformNumbersAreTheEngines) {
  on_every_simd_target([] {
    Random random(source_of<Mt19937>());
    Mt19937 engine;
    EXPECT_EQ(random.uniform(), engine.uniform());
    std::vector<double> values(2001);
    random.fill_uniform(values);
    for (const double value : values) ASSERT_EQ(value, engine.uniform());
  });
}

// Enough of them to meet the tails that take a second uniform number.
TEST(Bulk, NormalsAreThoseOfSingleDraws) {
  std::vector<double> drawn(2'000'003);
  Random single(source_of<Philox4x32>());
  for (double& value : drawn) value = single.normal();
  ASSERT_GT(std::ranges::count_if(drawn, [](double z) { return std::abs(z) > 4.77; }), 0);
  on_every_simd_target([&] {
    std::vector<double> filled(drawn.size());
    Random(source_of<Philox4x32>()).fill_normal(filled);
    EXPECT_TRUE(filled == drawn);
  });
}

/// Returns the largest size of a number.
template <class Engine>
double expect_lanes_to_match(std::size_t count, std::size_t steps) {
  std::vector<double> drawn(count * steps);
  Random single(source_of<Engine>());
  for (std::size_t lane = 0; lane < count; ++lane) {
    single.seek(1000 + lane);
    for (std::size_t step = 0; step < steps; ++step)
      drawn[step * count + lane] = step % 16 == 0 ? single.uniform() : single.normal();
  }
  on_every_simd_target([&] {
    Lanes lanes(source_of<Engine>());
    lanes.seek(1000, count);
    for (std::size_t step = 0; step < steps; ++step) {
      const auto values = step % 16 == 0 ? lanes.uniform() : lanes.normal();
      ASSERT_TRUE(std::equal(values.begin(), values.end(), &drawn[step * count])) << step;
    }
  });
  return std::max(std::ranges::max(drawn), -std::ranges::min(drawn));
}

/// As the numbers are defined: one by one, straight from the engine.
template <class Engine>
double defined_number(Engine& engine, std::uint64_t kind) {
  const auto next = [&] { return std::max(engine.uniform(), 0x1p-54); };
  if (kind == 0) return next();
  return kind == 1 ? detail::normal_from(next(), next) : detail::exponential_from(next);
}

/// Samples whose lengths and kinds of draws change now and then, and which sometimes skip ahead.
template <class Engine>
void expect_samples_to_get_their_own_numbers(Engine start, std::uint64_t samples) {
  const Natural length = Natural::power_of_two(50);
  const auto random =
      std::make_unique<Random>(std::make_unique<EngineSource<Engine>>(start, length));
  const typename Engine::Jump step(length);
  std::mt19937 chance(1);
  for (std::uint64_t sample = 0; sample < samples; ++sample, start.jump(step)) {
    if (chance() % 300 == 0) continue;
    random->seek(sample);
    Engine engine = start;
    const std::uint64_t phase = sample * 4 / samples;
    std::vector<double> drawn(
        chance() % (chance() % 500 == 0 ? 4000 : std::array{30U, 200U, 4U, 700U}[phase]));
    if (chance() % 10 == 0) {
      random->fill_uniform(drawn);
      for (const double value : drawn) ASSERT_EQ(value, defined_number(engine, 0)) << sample;
    }
    for (std::size_t i = 0; i < drawn.size(); ++i) {
      const std::uint64_t kind = chance() % 3;
      const double value =
          kind == 0 ? random->uniform() : (kind == 1 ? random->normal() : random->exponential());
      ASSERT_EQ(value, defined_number(engine, kind)) << sample << ", draw " << i;
    }
  }
}

TEST(Bulk, WorkDoneAheadChangesNoSamplesNumbers) {
  on_every_simd_target([] {
    expect_samples_to_get_their_own_numbers(Mrg32k3a(), 20'000);
    expect_samples_to_get_their_own_numbers(Philox4x32(), 4000);
  });
  for (const std::uint64_t draws : {std::uint64_t{1}, (std::uint64_t{1} << 34U) - 8}) {
    Philox4x32 within_a_block_or_near_a_carry;
    within_a_block_or_near_a_carry.discard(draws);
    expect_samples_to_get_their_own_numbers(within_a_block_or_near_a_carry, 400);
  }
  expect_samples_to_get_their_own_numbers(Philox4x64(), 1000);
  expect_samples_to_get_their_own_numbers(Threefry4x64(), 1000);
}

TEST(Bulk, ACoarseTailAmongTheOpeningsTakesItsSecondNumber) {
  const auto random = std::make_unique<Random>(source_of<Mrg32k3a>());
  const Mrg32k3a::Jump step(Natural::power_of_two(76));
  Mrg32k3a start;
  double largest = 0;
  for (std::uint64_t sample = 0; sample < 100'000; ++sample, start.jump(step)) {
    random->seek(sample);
    Mrg32k3a engine = start;
    for (int i = 0; i < 40; ++i) {
      const double value = random->exponential();
      ASSERT_TRUE(value == defined_number(engine, 2)) << sample;
      largest = std::max(largest, value);
    }
  }
  EXPECT_GT(largest, -std::log(detail::kCoarseTail));
}

TEST(Bulk, EachLaneIsItsSubstream) {
  EXPECT_GT(expect_lanes_to_match<Mrg32k3a>(251, 8000), 4.77);
  expect_lanes_to_match<Mrg32k3a>(1, 50);
  expect_lanes_to_match<Philox4x32>(11, 50);
}

}  // namespace
}  // namespace mrip
