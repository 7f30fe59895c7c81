#include "plain_loops.h"

#include <array>
#include <boost/random/exponential_distribution.hpp>
#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>
#include <boost/random/uniform_01.hpp>

namespace {

/// A type of this file's own, so that the linker cannot share code between its two builds.
struct Twister : boost::random::mt19937_64 {};

[[gnu::flatten]] double circle(std::uint64_t count) {
  Twister engine;
  boost::random::uniform_01<double> uniform;
  double sum = 0;
  for (std::uint64_t i = 0; i < count; ++i) {
    const double x = uniform(engine);
    const double y = uniform(engine);
    sum += x * x + y * y < 1 ? 1 : 0;
  }
  return sum;
}

/// It keeps plain sums, and so has no error bars.
template <int Thickness, int AlbedoPercent>
[[gnu::flatten]] double slab(std::uint64_t count) {
  Twister engine;
  boost::random::uniform_01<double> uniform;
  boost::random::exponential_distribution<double> exponential;
  std::array<double, 4> collisions{};
  double transmitted = 0;
  for (std::uint64_t i = 0; i < count; ++i) {
    double depth = exponential(engine);
    while (depth >= 0 && depth < Thickness) {
      collisions[static_cast<unsigned>(depth * 4 / Thickness)] += 1;
      if (uniform(engine) > AlbedoPercent / 100.0) break;
      const double cosine = 2 * uniform(engine) - 1;
      depth += cosine * exponential(engine);
    }
    transmitted += depth >= Thickness ? 1 : 0;
  }
  return transmitted + collisions[0] * collisions[1] + collisions[2] * collisions[3];
}

template <int Steps, bool Drifts>
[[gnu::flatten]] double walk(std::uint64_t count) {
  Twister engine;
  boost::random::normal_distribution<double> normal;
  double squares = 0;
  for (std::uint64_t i = 0; i < count; ++i) {
    double x = 0;
    for (int step = 0; step < Steps; ++step)
      x = Drifts ? 0.999 * x + 0.001 + 0.03 * normal(engine) : x + normal(engine);
    squares += x * x;
  }
  return squares;
}

/// MRG32k3a by Vigna's method: 64-bit integers, a multiple of the modulus to keep sums positive, no
/// branch, and the output taken from the state before the step.
double engine(std::uint64_t count) {
  constexpr std::int64_t kFirst = 4294967087;
  constexpr std::int64_t kSecond = 4294944443;
  std::array<std::int64_t, 3> x{1, 2, 3};
  std::array<std::int64_t, 3> y{4, 5, 6};
  double sum = 0;
  for (std::uint64_t i = 0; i < count; ++i) {
    const std::int64_t difference = x[2] - y[2];
    x = {x[1], x[2], (1403580 * x[1] - 810728 * x[0] + 810728 * kFirst) % kFirst};
    y = {y[1], y[2], (527612 * y[2] - 1370589 * y[0] + 1370589 * kSecond) % kSecond};
    sum += static_cast<double>(difference + (kFirst & ((difference - 1) >> 63U))) *
           (1.0 / (kFirst + 1));
  }
  return sum;
}

}  // namespace

const PlainLoops MRIP_PLAIN_LOOPS{circle,           slab<2, 90>,      slab<8, 97>,
                                  walk<500, false>, walk<1000, true>, engine};
