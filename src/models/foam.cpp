// mrip-foam: FOAM on test densities whose integrals are known (docs/models.md).
#include <numbers>

#include "mrip/foam/foam_program.h"
#include "mrip/random/elementary.h"

namespace {

double square_distance(std::span<const double> point, double centre) {
  double sum = 0;
  for (const double coordinate : point) sum += (coordinate - centre) * (coordinate - centre);
  return sum;
}

/// Two normal peaks on the diagonal.
double camel(std::span<const double> point) {
  constexpr double kInverseWidth = 10;
  const auto peak = [&](double centre) {
    return mrip::portable_exp(-kInverseWidth * kInverseWidth * square_distance(point, centre));
  };
  double value = (peak(1 / 3.0) + peak(2 / 3.0)) / 2;
  for (std::size_t i = 0; i < point.size(); ++i) value *= kInverseWidth * std::numbers::inv_sqrtpi;
  return value;
}

/// 1 in the ball that touches the cube's faces, and 0 outside.
double ball(std::span<const double> point) { return square_distance(point, 0.5) < 0.25 ? 1 : 0; }

}  // namespace

int main(int count, char** words) {
  return mrip::launch(
      count, words,
      "Integrates a density on the unit cube, and draws events from it.\n\n"
      "Examples:\n"
      "  mrip-foam --function camel --box-dims 6 --cells 20000 --driver variance\n"
      "  mrip-foam --simplex-dims 2 --svg foam.svg --save camel.foam\n"
      "  mrip-foam --load camel.foam --weight-one --event-count 1e5 --events events.csv",
      [](mrip::Launcher& launcher) {
        const std::string name = launcher.choice("--function", {"camel", "ball"}, "The density");
        mrip::foam::run_foam(launcher, name, 0, name == "camel" ? camel : ball);
      });
}
