// The tuned paths give the scalar path's bits.
#include "mrip/random/lanes.h"
#include "mrip/random/mt19937.h"
#include "mrip/random/philox.h"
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

TEST(Bulk, EachLaneIsItsSubstream) {
  EXPECT_GT(expect_lanes_to_match<Mrg32k3a>(251, 8000), 4.77);
  expect_lanes_to_match<Mrg32k3a>(1, 50);
  expect_lanes_to_match<Philox4x32>(11, 50);
}

}  // namespace
}  // namespace mrip
