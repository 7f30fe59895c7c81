#include "mrip/stats/scores.h"

#include <cmath>
#include <random>

#include "support/helpers.h"
#include "support/simd_targets.h"

namespace mrip {
namespace {

TEST(BulkTally, HasTheBitsOfSingleAdditions) {
  std::mt19937_64 engine(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  for (const int spread : {1, 30, 70, 2000}) {
    std::vector<double> values(3001);
    for (double& value : values)
      value = std::ldexp(static_cast<double>(static_cast<std::int64_t>(engine())),
                         static_cast<int>(engine() >> 40U) % spread - spread / 2 - 64);
    values[5] = -0.0;
    Tally single;
    for (const double value : values) single.add(value);
    on_every_simd_target([&] {
      Tally bulk;
      bulk.add(values);
      EXPECT_EQ(bulk.string(), single.string()) << spread;
    });
  }
}

TEST(BulkTally, RefusesWhatIsNotFinite) {
  on_every_simd_target([] {
    for (const double bad : {HUGE_VAL, std::nan("")}) {
      std::vector values(100, 1.0);
      values[50] = bad;
      EXPECT_THROW(Tally().add(values), std::domain_error);
    }
  });
}

TEST(Scores, ComeBackWholeOrAreRefused) {
  Scores scores{{"a \"b\""}, {Tally()}, 3};
  scores.tallies[0].add(std::vector{-1e150, 5e-324, 1e150});
  std::string text = scores.text("run");
  std::string label;
  const Scores read = Scores::parse(text, &label);
  EXPECT_EQ(read.tallies[0].sum(), 5e-324);
  EXPECT_EQ(read.text(label), text);
  EXPECT_TRUE(refuses([&] { scores.merge({{"c"}, {Tally()}}); }, "result"));
  text[text.find("run")] = 'R';
  EXPECT_TRUE(refuses([&] { Scores::parse(text); }, "checksum"));
}

}  // namespace
}  // namespace mrip
