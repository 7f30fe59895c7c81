// Nanoseconds for each number, ours beside the peers'. This file, and so every peer that lives in a
// header, is built with -O3 -march=native; mrip's kernels are not.
#include <CLHEP/Random/MTwistEngine.h>
#include <Random123/philox.h>
#include <benchmark/benchmark.h>
#include <gsl/gsl_rng.h>
#include <sprng/sprng.h>
#define DSFMT_MEXP 19937
#include <dSFMT.h>

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>
#include <vector>

#include "mrip/random/lanes.h"
#include "mrip/random/mt19937.h"
#include "mrip/random/philox.h"
#include "mrip/stats/tally.h"

namespace {

constexpr std::size_t kCount = 4096;

/// `fill` gets an array of kCount.
template <class T, class Fill>
void add(const char* name, Fill fill) {
  benchmark::RegisterBenchmark(name, [fill](benchmark::State& state) mutable {
    std::vector<T> values(kCount);
    while (state.KeepRunningBatch(kCount)) {
      fill(std::span(values));
      benchmark::DoNotOptimize(values.data());
      benchmark::ClobberMemory();
    }
  });
}

template <class T, class Draw>
void add_one_by_one(const char* name, Draw draw) {
  add<T>(name, [draw](std::span<T> values) mutable {
    for (T& value : values) value = static_cast<T>(draw());
  });
}

template <class Engine>
std::unique_ptr<mrip::Source> source() {
  return std::make_unique<mrip::EngineSource<Engine>>(Engine(), mrip::Natural::power_of_two(76));
}

/// The usual recurrence, in 64-bit integers.
struct PlainMrg {
  double operator()() {
    std::int64_t x = (1403580 * s[1] - 810728 * s[0]) % 4294967087;
    std::int64_t y = (527612 * s[5] - 1370589 * s[3]) % 4294944443;
    x += x < 0 ? 4294967087 : 0;
    y += y < 0 ? 4294944443 : 0;
    s = {s[1], s[2], x, s[4], s[5], y};
    return static_cast<double>(x > y ? x - y : x - y + 4294967087) * 2.328306549295728e-10;
  }
  std::array<std::int64_t, 6> s{1, 2, 3, 4, 5, 6};
};

void add_words() {
  add<std::uint32_t>("mt19937/mrip",
                     [engine = mrip::Mt19937()](auto words) mutable { engine.fill(words); });
  add_one_by_one<std::uint32_t>("mt19937/Boost", boost::random::mt19937());
  add_one_by_one<std::uint32_t>(
      "mt19937/GSL", [engine = gsl_rng_alloc(gsl_rng_mt19937)] { return gsl_rng_get(engine); });
  add_one_by_one<std::uint32_t>("mt19937/CLHEP", [engine = CLHEP::MTwistEngine()]() mutable {
    return static_cast<unsigned>(engine);
  });
  add<std::uint32_t>("philox/mrip",
                     [engine = mrip::Philox4x32()](auto words) mutable { engine.fill(words); });
  add<std::uint32_t>("philox/Random123", [first = 0U](auto words) mutable {
    for (std::uint32_t i = 0; i < kCount / 4; ++i)
      std::ranges::copy(r123::Philox4x32()({{first + i, 0, 0, 0}}, {{1, 2}}).v,
                        &words[4 * std::size_t{i}]);
    first += kCount / 4;
  });
}

void add_uniforms() {
  const auto lanes = std::make_shared<mrip::Lanes>(source<mrip::Mrg32k3a>());
  lanes->seek(0, mrip::Lanes::kMostLanes);
  add<double>("mrg/mrip", [lanes](auto /*values*/) {
    for (std::size_t done = 0; done < kCount; done += lanes->size())
      benchmark::DoNotOptimize(lanes->uniform().data());
  });
  add_one_by_one<double>("mrg/the scalar recurrence", PlainMrg());
  add<double>("uniform/mrip", [random = std::make_shared<mrip::Random>(source<mrip::Mt19937>())](
                                  auto values) { random->fill_uniform(values); });
  const auto dsfmt = std::make_shared<dsfmt_t>();
  dsfmt_init_gen_rand(dsfmt.get(), 1);
  add<double>("uniform/dSFMT", [dsfmt](auto values) {
    dsfmt_fill_array_open_open(dsfmt.get(), values.data(), kCount);
  });
  add_one_by_one<double>("uniform/SPRNG", [stream = init_sprng(SPRNG_LFG, 0, 1, 1, SPRNG_DEFAULT)] {
    return sprng(stream);
  });
}

void add_normals_and_tallies() {
  const auto random = std::make_shared<mrip::Random>(source<mrip::Mt19937>());
  add<double>("normal/mrip", [random](auto values) { random->fill_normal(values); });
  const auto boost_normal = [engine = boost::random::mt19937(),
                             normal = boost::random::normal_distribution()]() mutable {
    return normal(engine);
  };
  add_one_by_one<double>("normal/Boost", boost_normal);
  add<double>("brownian/Boost", [draw = boost_normal](auto values) mutable {
    double x = 0;
    for (std::size_t step = 0; step < kCount; ++step) x += 0.03 * draw();
    values[0] = x;
  });

  std::vector<double> data(kCount);
  random->fill_normal(data);
  add<double>("tally/mrip",
              [data, tally = mrip::Tally()](auto /*values*/) mutable { tally.add(data); });
  add<double>("tally/a plain sum and sum of squares", [data](auto values) {
    double sum = 0;
    double squares = 0;
    for (const double value : data) {
      sum += value;
      squares += value * value;
    }
    values[0] = sum + squares;
  });
}

}  // namespace

int main(int count, char** words) {
  add_words();
  add_uniforms();
  add_normals_and_tallies();
  benchmark::Initialize(&count, words);
  benchmark::RunSpecifiedBenchmarks();
}
