// Multilevel Monte Carlo on an Euler scheme: a call option on dS = r S dt + sigma S dB.
// Black and Scholes's formula gives 10.4505836.
#include <algorithm>
#include <cmath>
#include <utility>

#include "mrip/launch/mrip.h"

int main(int count, char** words) {
  return mrip::launch(count, words, "Prices a call option.", [](mrip::Launcher& launcher) {
    const double rate = 0.05;
    const double sigma = 0.2;
    const mrip::Accuracy accuracy(launcher);
    const auto price = launcher.scalar("price");
    const auto payoff = [&](double end) {
      return mrip::portable_exp(-rate) * std::max(end - 100, 0.0);
    };
    const auto steps = [](unsigned level) { return 1U << level; };

    const auto sample = [&](mrip::Sample& path, mrip::Level level) {
      const double dt = 1.0 / steps(level.number);
      double fine = 100;
      double coarse = 100;
      double growth = 0;
      for (unsigned step = 0; step < steps(level.number); ++step) {
        const double change = rate * dt + sigma * std::sqrt(dt) * path.normal();
        fine *= 1 + change;
        growth += change;
        if (step % 2 == 1)
          coarse *= 1 + std::exchange(growth, 0);  // the same noise, in steps of 2 dt
      }
      path.score(price, payoff(fine) - (level.is_first ? 0 : payoff(coarse)));
    };
    mrip::run_multilevel(launcher, {sample, steps}, accuracy);
  });
}
