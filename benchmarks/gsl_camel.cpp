// peer-gsl-camel vegas|miser DIMENSIONS CALLS SEED: prints GSL's integral of the Camel.
#include <gsl/gsl_monte_miser.h>
#include <gsl/gsl_monte_vegas.h>

#include <cmath>
#include <cstdio>
#include <numbers>
#include <span>
#include <string>
#include <vector>

namespace {

double camel(double* point, std::size_t dimensions, void* /*unused*/) {
  double sum = 0;
  for (const double centre : {1 / 3.0, 2 / 3.0}) {
    double square = 0;
    for (const double x : std::span(point, dimensions)) square += (x - centre) * (x - centre);
    sum += std::exp(-100 * square);
  }
  return sum / 2 * std::pow(10 * std::numbers::inv_sqrtpi, dimensions);
}

}  // namespace

int main(int count, char** words) {
  if (count != 5) return 2;
  const std::size_t dimensions = std::stoul(words[2]);
  const std::size_t calls = std::stoul(words[3]);
  std::vector<double> low(dimensions, 0);
  std::vector<double> high(dimensions, 1);
  gsl_monte_function function{camel, dimensions, nullptr};
  gsl_rng* random = gsl_rng_alloc(gsl_rng_mt19937);
  gsl_rng_set(random, std::stoul(words[4]));
  double integral = 0;
  double error = 0;
  if (std::string(words[1]) == "miser") {
    gsl_monte_miser_integrate(&function, low.data(), high.data(), dimensions, calls, random,
                              gsl_monte_miser_alloc(dimensions), &integral, &error);
  } else {
    // A fifth of the calls only adapt the grid. GSL makes five iterations of the number given.
    gsl_monte_vegas_state* state = gsl_monte_vegas_alloc(dimensions);
    for (const std::size_t each : {calls / 25, calls * 4 / 25}) {
      gsl_monte_vegas_integrate(&function, low.data(), high.data(), dimensions, each, random, state,
                                &integral, &error);
    }
  }
  std::printf("%.17g\n", integral);
}
