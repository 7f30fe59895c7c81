// The engines beside their authors' and other libraries' own.
#include <CLHEP/Random/JamesRandom.h>
#include <CLHEP/Random/RanluxEngine.h>
#include <Random123/philox.h>
#include <Random123/threefry.h>
#include <gsl/gsl_rng.h>

#include <memory>

#include "mrip/random/philox.h"
#include "mrip/random/ranlux.h"
#include "mrip/random/ranmar.h"
#include "mrip/random/threefry.h"
#include "support/helpers.h"

namespace mrip {
namespace {

template <class Ours, class Theirs>
void expect_blocks_of_random123() {
  constexpr auto kTop = Ours::max();
  Ours engine(kTop - 5, 77);
  // The last block before a carry into the fourth word.
  engine.jump((Natural::power_of_two(24 * sizeof kTop) - 1) * 4);
  typename Theirs::ctr_type counter{{kTop, kTop, kTop, 0}};
  for (int block = 0; block < 100; ++block) {
    for (const auto word : Theirs()(counter, {{kTop - 5, 77}})) ASSERT_EQ(engine(), word);
    counter.incr();
  }
}

TEST(CounterEngines, AreThoseOfRandom123) {
  expect_blocks_of_random123<Philox4x32, r123::Philox4x32>();
  expect_blocks_of_random123<Philox4x64, r123::Philox4x64>();
  expect_blocks_of_random123<Threefry4x64, r123::Threefry4x64>();
}

template <class Engine>
void expect_draws_of_gsl(Engine engine, const gsl_rng_type* type, std::uint32_t seed) {
  const std::unique_ptr<gsl_rng, void (*)(gsl_rng*)> theirs(gsl_rng_alloc(type), gsl_rng_free);
  gsl_rng_set(theirs.get(), seed);
  for (int i = 0; i < 3000; ++i) ASSERT_EQ(engine.uniform(), gsl_rng_uniform(theirs.get()));
}

TEST(LaggedEngines, AreThoseOfGsl) {
  for (const std::uint32_t seed : {1U, 314159265U, 900000000U}) {
    expect_draws_of_gsl(Ranlux(seed, 3), gsl_rng_ranlux, seed);
    expect_draws_of_gsl(Ranlux(seed, 4), gsl_rng_ranlux389, seed);
    expect_draws_of_gsl(Ranmar(seed), gsl_rng_ranmar, seed);
  }
}

TEST(LaggedEngines, JumpToWhereClhepStepsAtEveryLuxuryLevel) {
  const auto expect_same = [](auto ours, CLHEP::HepRandomEngine& theirs) {
    for (int i = 0; i < 100'003; ++i) theirs.flat();
    ours.discard(100'003);
    // CLHEP pads small numbers with more bits.
    for (int i = 0; i < 100; ++i)
      ASSERT_EQ(ours(), static_cast<std::uint32_t>(theirs.flat() * 0x1p24));
  };
  for (const std::uint32_t luxury : {0U, 1U, 2U, 3U, 4U}) {
    CLHEP::RanluxEngine theirs;
    theirs.setSeed(12345, static_cast<int>(luxury));
    expect_same(Ranlux(12345, luxury), theirs);
  }
  CLHEP::HepJamesRandom james(12345);
  expect_same(Ranmar(12345), james);
}

}  // namespace
}  // namespace mrip
