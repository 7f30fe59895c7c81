// bench-models [avx2]: models as people write them, one draw at a time, beside plain loops that
// have no streams. Prints for each its name, our nanoseconds and the plain loop's.
#include <hwy/targets.h>
#include <cmath>

#include <algorithm>
#include <chrono>
#include <cstdio>

#include "mrip/launch/scorer.h"
#include "mrip/stats/bins.h"
#include "plain_loops.h"

namespace {

using Work = std::function<void(std::uint64_t count)>;

/// The best of several turns each.
void compare(const char* name, std::uint64_t count, double units, const Work& ours,
             double (*plain)(std::uint64_t)) {
  std::array<double, 2> best{HUGE_VAL, HUGE_VAL};
  for (std::size_t turn = 0; turn < 30; ++turn) {
    const auto start = std::chrono::steady_clock::now();
    if (turn % 2 == 0) ours(count);
    if (turn % 2 == 1 && !std::isfinite(plain(count))) std::abort();
    best[turn % 2] = std::min(
        best[turn % 2],
        std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count());
  }
  std::printf("%s\t%g\t%g\n", name, best[0] / units / static_cast<double>(count),
              best[1] / units / static_cast<double>(count));
}

template <class Engine = mrip::Mrg32k3a>
Work running(const mrip::Model& model, std::size_t results, std::size_t substream_bits = 76) {
  return [=](std::uint64_t count) {
    const mrip::EngineSource source(Engine(), mrip::Natural::power_of_two(substream_bits));
    const auto scorer = std::make_unique<mrip::Scorer>(model, source, mrip::Strings(results));
    scorer->run({0, count});
    scorer->take_scores();
  };
}

void circle(mrip::Sample& sample) {
  const double x = sample.uniform();
  const double y = sample.uniform();
  sample.score(mrip::Scalar{0}, x * x + y * y < 1 ? 1 : 0);
}

/// That of the README.
mrip::Model slab(double thickness, double albedo) {
  return {[=, collisions =
                  mrip::Histogram{1, mrip::bin_edges(0, thickness, 4)}](mrip::Sample& neutron) {
    double depth = neutron.exponential();
    while (depth >= 0 && depth < thickness) {
      neutron.trace({depth});
      neutron.score(collisions, depth);
      if (neutron.uniform() > albedo) return;
      const double cosine = neutron.uniform(-1, 1);
      depth += cosine * neutron.exponential();
    }
    if (depth >= thickness) neutron.score(mrip::Scalar{0}, 1);
  }};
}

void walk(mrip::Sample& sample) {
  double x = 0;
  for (int step = 0; step < 500; ++step) x += sample.normal();
  sample.score(mrip::Scalar{0}, x);
}

/// The step of mrip-diffusion.
#ifdef __x86_64__
__attribute__((target_clones("avx512f", "avx2", "default")))
#endif
void step_all(double* __restrict x, const double* __restrict z) {
  for (std::size_t lane = 0; lane < mrip::Lanes::kMostLanes; ++lane)
    x[lane] = 0.999 * x[lane] + 0.001 + 0.03 * z[lane];
}

void walk_batch(mrip::SampleBatch& batch) {
  alignas(64) std::array<double, mrip::Lanes::kMostLanes> x{};
  for (int step = 0; step < 1000; ++step) step_all(x.data(), batch.normal().data());
  batch.score(mrip::Scalar{0}, x);
}

void draw_singly(std::uint64_t count) {
  mrip::Mrg32k3a engine;
  double sum = 0;
  for (std::uint64_t i = 0; i < count; ++i) sum += engine.uniform();
  if (!std::isfinite(sum)) std::abort();
}

}  // namespace

int main(int count, char** /*words*/) {
  if (count > 1) hwy::DisableTargets(HWY_AVX3 | HWY_AVX3_DL);
  const PlainLoops& plain = count > 1 ? plain_loops_avx2 : plain_loops_native;
  compare("circle", 4'000'000, 1, running({circle}, 1), plain.circle);
  compare("slab", 500'000, 1, running(slab(2, 0.9), 7), plain.slab);
  compare("thick slab", 200'000, 1, running(slab(8, 0.97), 7), plain.thick_slab);
  compare("philox slab", 500'000, 1, running<mrip::Philox4x32>(slab(2, 0.9), 7, 50), plain.slab);
  compare("normals", 20'000, 500, running({walk}, 1), plain.normals);
  compare("diffusion", 10'240, 1000, running({walk, walk_batch}, 1), plain.diffusion);
  compare("engine", 10'000'000, 1, draw_singly, plain.engine);
}
