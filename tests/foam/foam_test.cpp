#include "mrip/foam/foam.h"

#include <cmath>
#include <numbers>

#include "mrip/base/files/file.h"
#include "mrip/foam/foam_file.h"
#include "mrip/foam/missed_peak.h"
#include "mrip/foam/weight_spectrum.h"
#include "mrip/random/philox.h"
#include "support/helpers.h"

namespace mrip::foam {
namespace {

using Point = std::span<const double>;

Random stream(std::uint32_t key) {
  return Random(
      std::make_unique<EngineSource<Philox4x32>>(Philox4x32(key), Natural::power_of_two(66)));
}

Foam built(const Settings& settings, const Density& density) {
  Random random = stream(1);
  return {settings, density, random};
}

Estimate integral(const Foam& foam, int trials) {
  Random random = stream(2);
  std::vector<double> point(foam.cells().dimensions().total());
  Tally tally;
  for (int i = 0; i < trials; ++i) tally.add(foam.primary() * foam.draw(random, point));
  return tally.estimate();
}

/// Its integral is 1 in any dimension, and no two coordinates play the same part.
double skewed(Point point) {
  double value = 1;
  for (std::size_t i = 0; i < point.size(); ++i)
    value *= static_cast<double>(i + 2) * std::pow(point[i], i + 1);
  return value;
}

static_assert(sizeof(Cell) <= 48);

TEST(Cells, DecodeAPointThroughTheirAncestors) {
  CellTree tree({2, 0});
  tree[0].edge = 1;  // the pair (0, 2)
  tree[0].cut = 0.25;
  tree.split(0);
  const std::uint32_t child = tree[0].first_child;
  tree[child].edge = 2;  // the pair (1, 2)
  tree[child].cut = 0.625;
  tree.split(child);
  const std::uint32_t cell = tree[child].first_child + 1;
  LocalPoint local{{0.5, 0.25, 0.25}, {}};
  std::array<double, 2> point{};
  tree.decode(cell, local, point);
  EXPECT_EQ(tree[cell].volume, 3.0 / 64);
  EXPECT_EQ(point, (std::array{7.0 / 8, 15.0 / 32}));
}

TEST(Cells, HaveTheVolumeOfTheirVertices) {
  const Foam foam = built({.dimensions = {2, 0}, .cells = 300}, skewed);
  for (std::uint32_t cell = 0; cell < foam.cells().size(); ++cell) {
    std::array<std::array<double, 2>, 3> corners{};
    for (std::size_t i = 0; i < corners.size(); ++i) {
      LocalPoint local{};
      local.barycentric[i] = 1;
      foam.cells().decode(cell, local, corners[i]);
    }
    const auto side = [&](std::size_t i, std::size_t axis) {
      return corners[i][axis] - corners[0][axis];
    };
    const double area = std::abs(side(1, 0) * side(2, 1) - side(1, 1) * side(2, 0)) / 2;
    EXPECT_NEAR(foam.cells()[cell].volume / area, 1, 1e-10);
  }
}

TEST(Cells, LocateThePointsThatTheyDecode) {
  const Foam foam = built({.dimensions = {4, 2}, .cells = 2000, .points = 20}, skewed);
  Random random = stream(3);
  for (std::uint32_t cell = 0; cell < foam.cells().size(); ++cell) {
    if (!foam.cells()[cell].is_leaf()) continue;
    LocalPoint local;
    local.draw(foam.cells().dimensions(), random);
    std::array<double, 6> point{};
    foam.cells().decode(cell, local, point);
    ASSERT_EQ(foam.cells().locate(point), cell);
  }
}

TEST(Foam, IntegratesWithEveryShapeAndDriver) {
  for (const Dimensions shape : {Dimensions{0, 1}, {1, 0}, {0, 3}, {3, 0}, {2, 1}, {1, 2}}) {
    for (const Driver driver : {Driver::kMaxWeight, Driver::kVariance}) {
      const Foam foam = built({.dimensions = shape, .cells = 400, .driver = driver}, skewed);
      const Estimate found = integral(foam, 20'000);
      EXPECT_NEAR(found.mean, 1, 4 * found.standard_error) << shape.simplex << shape.box;
      // Uniform points have the variance 1/3 in one dimension, and 4.5 in three.
      EXPECT_LT(found.variance, shape.total() == 1 ? 0.003 : 0.2);
    }
  }
}

TEST(Foam, CutsAtAStep) {
  for (const Driver driver : {Driver::kMaxWeight, Driver::kVariance}) {
    const Foam foam = built({.dimensions = {0, 3}, .cells = 3, .driver = driver, .points = 5000},
                            [](Point x) { return x[1] < 0.375 ? 1 : 20; });
    EXPECT_EQ(foam.cells()[0].edge, 1);
    EXPECT_EQ(foam.cells()[0].cut, 0.375);
  }
}

TEST(Foam, StillSamplesALeafThatSeemedEmpty) {
  CellTree tree({0, 1});
  tree.split(0);
  tree[1].primary = 0.5;
  const Estimate found = integral(Foam(tree, [](Point) { return 1; }), 400'000);
  EXPECT_NEAR(found.mean, 1, 0.15);
}

TEST(Foam, EitherFindsANarrowPeakOrSaysThatItMissedIt) {
  const auto peak = [](Point x) {
    double square = 0;
    for (const double coordinate : x) square += (coordinate - 0.4) * (coordinate - 0.4);
    return std::exp(-square / 2e-4) / std::pow(2e-4 * std::numbers::pi, 1.5);
  };
  int missed = 0;
  for (std::uint32_t key = 10; key < 20; ++key) {
    Random random = stream(key);
    const Foam hasty({.dimensions = {0, 3}, .points = 100}, peak, random);
    if (integral(hasty, 2000).mean > 0.9) continue;
    ++missed;
    EXPECT_NEAR(missed_peak(hasty).value_or(std::vector{0.0})[0], 0.4, 1e-3);
  }
  EXPECT_GT(missed, 0);
  const Foam careful = built({.dimensions = {0, 3}}, peak);
  EXPECT_FALSE(missed_peak(careful));
  EXPECT_NEAR(integral(careful, 20'000).mean, 1, 0.02);
}

TEST(Foam, NamesADensityThatIsNone) {
  const auto message = [](double value) -> std::string {
    try {
      built({.dimensions = {0, 2}}, [&](Point) { return value; });
    } catch (const Error& error) {
      return error.what();
    }
    return "";
  };
  EXPECT_TRUE(has_words(message(-1), "the density is -1 at (0."));
  EXPECT_TRUE(has_words(message(NAN), "nan"));
  EXPECT_TRUE(has_words(message(0), "was 0 wherever"));
}

TEST(WeightSpectrum, FindsTheCeilingOfUniformWeights) {
  WeightSpectrum spectrum;
  for (int i = 0; i < 100'000; ++i) spectrum.add((i + 0.5) / 100'000);
  // The part of the sum above c is (1 - c)^2.
  EXPECT_NEAR(spectrum.ceiling_for(0.01), 0.9, 0.005);
}

using SavedFoams = FolderTest;

TEST_F(SavedFoams, GiveTheSameTrials) {
  const Foam foam = built({.dimensions = {2, 1}, .cells = 9000, .points = 20}, skewed);
  save_foam(foam.cells(), true, "skewed", path("foam").string());
  const SavedFoam saved = load_foam("skewed", path("foam").string());
  EXPECT_TRUE(saved.is_shallow);
  EXPECT_EQ(integral({saved.cells, skewed}, 1000).mean, integral(foam, 1000).mean);
  EXPECT_TRUE(refuses([&] { load_foam("other", path("foam").string()); }, "not of 'other'"));
}

TEST_F(SavedFoams, AreRefusedWithAnyByteChangedOrMissing) {
  save_foam(built({.dimensions = {2, 1}, .cells = 6}, skewed).cells(), false, "f",
            path("foam").string());
  const std::string bytes = read_file(path("foam"), 1000);
  const auto load = [&](const std::string& contents) {
    load_foam("f", write("bad", contents).string());
  };
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    std::string changed = bytes;
    changed[i] ^= 2;
    EXPECT_TRUE(refuses([&] { load(changed); }, i == 8 ? "newer" : "bad"));
    EXPECT_TRUE(refuses([&] { load(bytes.substr(0, i)); }, "bad"));
  }
}

}  // namespace
}  // namespace mrip::foam
