#include "mrip/random/leapfrog.h"
#include "mrip/status/quality/draw_counter.h"
#include "mrip/status/quality/judgement.h"
#include "mrip/status/series.h"
#include "support/helpers.h"

#include <random>

namespace mrip {
namespace {

template <class Engine>
class ForeignStream final : public Stream {
 public:
  explicit ForeignStream(Engine engine) : engine_(engine) {}
  unsigned bits() const override { return static_cast<unsigned>(std::bit_width(Engine::max())); }
  void fill(std::span<std::uint64_t> draws) override {
    std::ranges::generate(draws, [this] { return engine_(); });
  }
  double uniform() override { return std::generate_canonical<double, 53>(engine_); }

 private:
  Engine engine_;
};

/// The tests that object.
std::string objections(std::size_t count, const StreamSource& open) {
  Strings names;
  for (const auto& test :
       judge_verdicts(run_quick_battery(count, open, 2, [](auto, auto) {})).tests) {
    if (!test.objection.empty()) names.push_back(test.name);
  }
  return join(names, " ");
}

template <class Make>
std::string objections_to_engines(const Make& make) {
  return objections(8, [&](std::size_t i) {
    return std::make_unique<ForeignStream<decltype(make(i))>>(make(i));
  });
}

std::vector<Words> states_of(const Series& series, std::size_t count) {
  std::vector<Words> states;
  compute_statuses(series, {0, count}, 1,
                   [&](WordSpan words) { states.emplace_back(words.begin(), words.end()); });
  return states;
}

std::string objections_to_series(const Series& series) {
  const std::vector<Words> states = states_of(series, 10);
  return objections(states.size(), [&](std::size_t i) {
    return find_generator(series.generator).open(states[i]);
  });
}

TEST(Battery, FailsKnownBadStreams) {
  // Each of these streams is fine by itself.
  EXPECT_EQ(objections_to_engines([](std::size_t i) { return std::minstd_rand(123456789 + i); }),
            "interleaving");
  using PowerOfTwo = std::linear_congruential_engine<std::uint32_t, 1664525, 1013904223, 0>;
  const std::string leapfrog =
      objections_to_engines([](std::size_t i) { return Leapfrog(PowerOfTwo(), i, 8); });
  EXPECT_TRUE(has_words(leapfrog, "low-bit-flips linear-complexity"));
  EXPECT_EQ(objections_to_series(make_series("mt19937", {}, "100000")), "shared-outputs");
  EXPECT_TRUE(has_words(objections_to_engines([](std::size_t) { return std::mt19937(); }),
                        "neighbour-correlation"));
}

TEST(Battery, PassesEveryGeneratorAndTechnique) {
  for (const std::string& name : generator_names()) {
    EXPECT_EQ(objections_to_series(make_series(name)), "") << name;
    EXPECT_EQ(objections_to_series(make_series(name, {}, {}, Technique::kRandomSpacing)), "")
        << name;
    if (find_generator(name).facts().family == Generator::Family::kNone) continue;
    EXPECT_EQ(objections_to_series(make_series(name, {}, {}, Technique::kParameterisation)), "")
        << name;
  }
}

TEST(Judgement, AllowsForChanceButNotForBias) {
  std::mt19937 engine(1);
  const auto judge = [&](double power) {
    VerdictLists streams(6000);
    for (auto& verdicts : streams) {
      for (const char* test : {"a", "b", "c"})
        verdicts.push_back(
            {"quick", test, std::pow(std::uniform_real_distribution()(engine), power)});
    }
    return judge_verdicts(streams);
  };
  const Judgement fair = judge(1);
  EXPECT_TRUE(fair.passes());
  EXPECT_NEAR(fair.streams_by_failures[1].by_chance, 6000 * 3 * 0.002 * 0.998 * 0.998, 1e-9);
  EXPECT_NEAR(static_cast<double>(fair.streams_by_failures[1].seen), 36, 18);
  EXPECT_FALSE(judge(0.8).passes());
}

TEST(DrawCounter, FindsTheExactCountForEveryGenerator) {
  for (const std::string& name : generator_names()) {
    const Series series = make_series(name, {}, "15e9");
    const Words start = states_of(series, 1).front();
    DrawCounter counter(series);
    std::vector<std::uint64_t> counts{0, 1, 16383, 16384, 16385, 1'234'567};
    if (is_among(name, {"mt19937", "mrg32k3a"}))
      counts.insert(counts.end(), {15'000'000'000, 15'000'000'001});
    for (const std::uint64_t draws : counts) {
      Words end = start;
      find_generator(name).jumper(draws)(end);
      EXPECT_EQ(counter.count(start, end), draws) << name;
    }
  }
  const Series series = make_series("mrg32k3a");
  EXPECT_FALSE(DrawCounter(series).count(states_of(series, 2)[0], states_of(series, 2)[1]));
}

}  // namespace
}  // namespace mrip
