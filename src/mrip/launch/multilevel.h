// Multilevel Monte Carlo (Giles): many samples of a coarse approximation, and ever fewer of the
// corrections from each level to the next.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "mrip/launch/launcher.h"

namespace mrip {

struct Level {
  unsigned number;
  bool is_first;
};

struct MultilevelModel {
  /// On the first level, scores that level's approximation. Above it, scores the level's minus that
  /// of the level below, both from the same random path.
  std::function<void(Sample&, Level)> sample;
  /// In any unit. A measured time would make the result depend on the machine.
  std::function<double(unsigned level)> cost;
  unsigned first_level = 0;
  /// From 2 to 60 above the first.
  unsigned last_level = 20;
  /// By what factor a correction's mean and its variance fall with each level. These are Euler's.
  double mean_decay = 2;
  double variance_decay = 2;
};

struct Accuracy {
  /// Declares --eps and --bias.
  explicit Accuracy(Launcher& launcher);

  /// The root-mean-square error of every result. Without it, the best that --samples allows.
  std::optional<double> eps;
  /// The most that the finest level may be off. By default eps / sqrt(2).
  std::optional<double> bias;
};

/// Samples until `accuracy` is met, and prints the results and a table of levels. A result's
/// interval allows for its estimated bias. Throws, after printing, if the last level is too coarse.
/// `review` may add warnings first.
std::vector<Estimate> run_multilevel(
    Launcher& launcher, const MultilevelModel& model, const Accuracy& accuracy,
    const std::function<void(const Scores& of_first_level)>& review = {});

}  // namespace mrip
