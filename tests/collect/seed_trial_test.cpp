#include "mrip/collect/seed_trial.h"

#include <random>

#include "support/helpers.h"

namespace mrip {
namespace {

using Verdict = TrialOutcome::Verdict;

Observation named_result(const std::string& name, std::uint64_t value) {
  return {Observation::Kind::kResult, std::to_string(value), name};
}

TrialOutcome try_statuses(const std::function<Observations(std::uint64_t)>& run,
                          Seconds each = {}) {
  double runs = 0;
  return mrip::try_statuses([&](std::uint64_t status) { return ++runs, run(status); }, 6,
                            [&] { return runs * each; });
}

// A timer that falls either way like a coin is the worst case.
TEST(SeedTrial, CoarseTimersFoolItNeitherWay) {
  std::mt19937 coin(1);
  for (int i = 0; i < 3000; ++i) {
    const std::uint64_t uses_seed = i % 2 == 0 ? 1 : 0;
    const TrialOutcome outcome = try_statuses([&](std::uint64_t status) {
      const std::uint64_t ticks = 7 + coin() % 2;
      return Observations{{"x", named_result("x", 3 + uses_seed * status)},
                          {"elapsed", named_result("elapsed", ticks)},
                          {"time", named_result("time", coin() % 2)},
                          {"speed", named_result("speed", 100'000'000 / ticks + 1)}};
    });
    ASSERT_EQ(outcome.verdict, uses_seed == 1 ? Verdict::kSound : Verdict::kIgnoresStatus) << i;
  }
}

TEST(SeedTrial, ASeedFromTheClockFailsWheneverItTicks) {
  for (std::uint64_t period = 1; period < 12; ++period) {
    for (std::uint64_t start = 0; start < period; ++start) {
      std::uint64_t now = start;
      const auto run = [&](std::uint64_t) {
        return Observations{{"x", named_result("x", 1'234'567 + now++ / period)}};
      };
      EXPECT_NE(try_statuses(run).verdict, Verdict::kSound) << period << " " << start;
    }
  }
}

TEST(SeedTrial, ManyDigitsOfASlowSimulatorNeedOnlyFourRuns) {
  EXPECT_EQ(try_statuses(
                [](std::uint64_t status) {
                  return Observations{{"x", named_result("x", 1'234'567 + status)}};
                },
                Seconds(2))
                .runs,
            4U);
}

}  // namespace
}  // namespace mrip
