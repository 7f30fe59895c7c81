#include "mrip/random/mt19937.h"

#include <boost/random/mersenne_twister.hpp>
#include <random>
#include <sstream>

#include "support/helpers.h"
#include "support/simd_targets.h"

namespace mrip {
namespace {

TEST(Mt19937, DrawsAsTheStandardEngineDoes) {
  for (const std::uint32_t seed : {0U, 1U, 5489U, UINT32_MAX}) {
    Mt19937 ours(seed);
    std::mt19937 standard(seed);
    for (int i = 0; i < 2000; ++i) ASSERT_EQ(ours(), standard());
  }
}

TEST(Mt19937, JumpsAsBoostDoesOnEveryInstructionSet) {
  constexpr std::uint64_t kDistance = 0xFEDCBA9876543210U;
  boost::random::mt19937 reference(42);
  reference.discard(100);
  reference.discard(kDistance);
  std::stringstream text;
  text << reference;
  Mt19937::State expected;
  for (std::uint32_t& word : expected) text >> word;

  on_every_simd_target([&] {
    Mt19937 engine(42);
    engine.discard(100);
    engine.jump(Natural(kDistance));
    EXPECT_EQ(engine.state(), expected);
  });
}

TEST(Mt19937, TheIdleBitsDoNotChangeTheState) {
  Mt19937::State altered = Mt19937().state();
  altered[0] ^= 0x12345U;
  EXPECT_EQ(Mt19937(altered), Mt19937());
  EXPECT_TRUE(refuses([] { Mt19937(Mt19937::State{0x7FFFFFFF})(); }, "zero"));
}

TEST(Mt19937, RestoresABlockAtEveryPosition) {
  std::mt19937 standard;
  for (int draws = 0; draws < 700; ++draws) {
    std::stringstream text;
    text << standard;
    Mt19937::State block;
    std::size_t used = 0;
    for (std::uint32_t& word : block) text >> word;
    text >> used;
    Mt19937 expected;
    expected.discard(static_cast<std::uint64_t>(draws));
    ASSERT_EQ(Mt19937::from_block(block, used), expected) << draws;
    standard();
  }
}

}  // namespace
}  // namespace mrip
