// FOAM on a density of your own. Its integral is 0.0302949.
#include "mrip/foam/foam_program.h"

double ridge(std::span<const double> x) { return 1 / (1 + 1e4 * (x[0] - x[1]) * (x[0] - x[1])); }

int main(int count, char** words) {
  return mrip::launch(count, words, "A ridge along the diagonal.", [](mrip::Launcher& launcher) {
    mrip::foam::run_foam(launcher, "ridge", 2, ridge);
  });
}
