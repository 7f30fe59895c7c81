#include "mrip/random/mrg32k3a.h"

#include "support/helpers.h"

namespace mrip {
namespace {

TEST(Mrg32k3a, StreamsAndSubstreamsAreThoseOfRngStreams) {
  Mrg32k3a engine;
  engine.jump_streams(1);
  EXPECT_EQ(engine.state(), (Mrg32k3a::State{3692455944, 1366884236, 2968912127, 335948734,
                                             4161675175, 475798818}));
  engine = Mrg32k3a();
  engine.jump_substreams(1);
  EXPECT_EQ(engine.state(),
            (Mrg32k3a::State{870504860, 2641697727, 884013853, 339352413, 2374306706, 3651603887}));
}

TEST(Mrg32k3a, DrawsAsRDoesAfterItsJumps) {
  const std::string printed = output_of({"Rscript", "-e", R"(
    RNGkind("L'Ecuyer-CMRG"); seed <- c(10407L, 1:6)
    for (i in 1:1234) seed <- parallel::nextRNGStream(seed)
    for (i in 1:4321) seed <- parallel::nextRNGSubStream(seed)
    .Random.seed <- seed; cat(sprintf("%a", runif(1000))))"});
  Mrg32k3a engine({1, 2, 3, 4, 5, 6});
  engine.jump_streams(1234);
  engine.jump_substreams(4321);
  ASSERT_EQ(split_words(printed).size(), 1000U);
  for (const std::string_view draw : split_words(printed))
    ASSERT_EQ(engine.uniform(), std::stod(std::string(draw)));
}

TEST(Mrg32k3a, TheTablesReachTheLastSubstreamAndStream) {
  Mrg32k3a by_table;
  by_table.jump_streams(UINT64_MAX);
  by_table.jump_substreams((std::uint64_t{1} << 51U) - 1);
  by_table.jump_substreams(1);
  Mrg32k3a by_distance;
  by_distance.jump(Natural::power_of_two(191) - Mrg32k3a::period());
  EXPECT_EQ(by_table, by_distance);
}

TEST(Mrg32k3a, RefusesInvalidSeeds) {
  EXPECT_TRUE(refuses([] { Mrg32k3a({0, 0, 0, 1, 1, 1})(); }, "first three"));
  EXPECT_TRUE(refuses([] { Mrg32k3a({1, 1, 1, 0, 0, 0})(); }, "last three"));
  EXPECT_TRUE(refuses([] { Mrg32k3a({4294967087, 1, 1, 1, 1, 1})(); }, "below 4294967087"));
  EXPECT_TRUE(refuses([] { Mrg32k3a({1, 1, 1, 1, 1, 4294944443})(); }, "below 4294944443"));
}

}  // namespace
}  // namespace mrip
