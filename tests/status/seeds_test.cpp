#include <random>
#include <set>

#include "mrip/status/ledger.h"
#include "mrip/status/seed_ledger.h"
#include "support/helpers.h"

namespace mrip {
namespace {

TEST(Seeds, AScatteringIsAPermutationOfAnyRange) {
  for (const std::uint64_t size : {1U, 2U, 3U, 16U, 17U, 255U, 1000U, 30080U}) {
    const SeedScheme scheme{.min = 5, .max = 4 + size};
    std::set<std::uint64_t> seeds;
    for (std::uint64_t slot = 0; slot < size; ++slot) {
      seeds.insert(scheme.seed_of(slot));
      ASSERT_EQ(scheme.slot_with(scheme.seed_of(slot)), slot);
    }
    EXPECT_EQ(seeds.size(), size);
    EXPECT_EQ(*seeds.begin(), 5U);
    EXPECT_EQ(*seeds.rbegin(), scheme.max);
  }
  const SeedScheme widest{.min = 0, .max = kLargestSeed};
  EXPECT_EQ(widest.slot_with(widest.seed_of(kLargestSeed)), kLargestSeed);
}

// Two uniform numbers lie a third of their range apart on average, with a deviation of 1 /
// sqrt(18).
TEST(Seeds, NeighboursAreScatteredAndKeysDiffer) {
  const SeedScheme scheme{.min = 1, .max = 900'000'000};
  double distance = 0;
  for (std::uint64_t slot = 0; slot < 10'000; ++slot)
    distance += std::abs(static_cast<double>(scheme.seed_of(slot)) -
                         static_cast<double>(scheme.seed_of(slot + 1))) /
                9e12;
  EXPECT_NEAR(distance, 1 / 3.0, 0.012);
  EXPECT_NE(scheme.seed_of(0), (SeedScheme{.min = 1, .max = 900'000'000, .key = 1}.seed_of(0)));
}

using SeedLedgerTest = FolderTest;

TEST_F(SeedLedgerTest, NoIntegerGoesToTwoCampaignsWhateverTheirSchemes) {
  const Store store(path("db"), Store::Mode::kCreate);
  std::set<std::uint64_t> taken;
  int number = 0;
  for (const std::uint64_t stride : {1U, 7U, 1U, 16U, 3U}) {
    for (const SeedOrder order : {SeedOrder::kScattered, SeedOrder::kConsecutive}) {
      const SeedScheme scheme{1, 20'000, stride, order};
      const std::string name = std::to_string(number++);
      const auto pilot = SeedLedger(store).claim(name, scheme, 40);
      const auto slots = SeedLedger(store).claim(name, scheme, 100);
      EXPECT_EQ(SeedLedger(store).claim(name, scheme, 40), pilot);
      for (const Range range : slots) {
        for (auto i = range.begin * stride; i < range.end * stride; ++i)
          ASSERT_TRUE(taken.insert(scheme.seed_of(i / stride) + i % stride).second);
      }
    }
  }
  EXPECT_EQ(taken.size(), 200U * (1 + 7 + 1 + 16 + 3));
}

TEST_F(SeedLedgerTest, NoIntegerGoesToTwoCampaignsWhateverTheirRanges) {
  const Store store(path("db"), Store::Mode::kCreate);
  std::mt19937 random(1);
  std::set<std::uint64_t> taken;
  for (int number = 0; number < 40; ++number) {
    const std::uint64_t min = random() % 3000;
    const SeedScheme scheme{min, min + 3000 + random() % 3000, 1 + random() % 5,
                            number % 3 == 0 ? SeedOrder::kConsecutive : SeedOrder::kScattered};
    for (const Range range : SeedLedger(store).claim(std::to_string(number), scheme, 20)) {
      for (auto i = range.begin * scheme.stride; i < range.end * scheme.stride; ++i)
        ASSERT_TRUE(taken.insert(scheme.seed_of(i / scheme.stride) + i % scheme.stride).second);
    }
  }
  EXPECT_GE(taken.size(), 800U);
}

TEST_F(SeedLedgerTest, ABundleGrowsFromWhatItHoldsWhateverItsNameHasHadSince) {
  const Store store(path("db"), Store::Mode::kCreate);
  const SeedLedger ledger(store);
  const SeedScheme scheme{1, 100};
  ledger.claim("a", scheme, 4);
  ledger.claim("b", scheme, 6);
  const std::vector<Range> held{{20, 25}, {2, 4}};
  EXPECT_EQ(ledger.lacking("a", scheme, held), (std::vector<Range>{{20, 25}}));
  EXPECT_EQ(ledger.claim("a", scheme, 21, {}, held),
            (std::vector<Range>{{20, 25}, {2, 4}, {0, 2}, {10, 20}, {25, 27}}));
}

TEST_F(SeedLedgerTest, AUsedUpRangeIsRefusedAndHoldsNothing) {
  const Store store(path("db"), Store::Mode::kCreate);
  const SeedLedger ledger(store);
  const SeedScheme scheme{1, 10};
  ledger.claim("a", scheme, 7);
  EXPECT_TRUE(refuses([&] { ledger.claim("b", scheme, 4); }, "leave only 3"));
  EXPECT_TRUE(refuses([&] { ledger.claim("b", scheme, 11); }, "has only 10"));
  EXPECT_EQ(ledger.claim("c", scheme, 3), (std::vector<Range>{{7, 10}}));
  EXPECT_EQ(ledger.sharers("d", scheme, {5, 7}), Strings{"a"});
}

// Level 4 uses 389 steps of the recurrence for 24 draws, and level 3 uses 223.
TEST_F(SeedLedgerTest, LuxuryLevelsAreOneSequence) {
  const Store store(path("db"), Store::Mode::kCreate);
  Ledger(store).claim({"a", make_series("ranlux4", {}, "1e6"), 223});
  EXPECT_EQ(Ledger(store).claim({"b", make_series("ranlux", {}, "1e6"), 1}).front().first, 390);
}

}  // namespace
}  // namespace mrip
