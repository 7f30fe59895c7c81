// Sequential stopping. The rule looks only at fixed counts, and only at the first so many values,
// so where it stops cannot depend on how many workers there were or which of them was quicker.
#pragma once

#include <cstdint>

#include "mrip/stats/tally.h"

namespace mrip {

struct StoppingRule {
  /// The half-width of the 95% interval, over |mean| and by itself. Either suffices; 0 is unset.
  double relative_error = 0;
  double absolute_error = 0;
  /// Early estimates of the variance are often low, and stopping on them would spoil the coverage.
  std::uint64_t minimum = 50;
  std::uint64_t maximum = UINT64_MAX;

  /// The first count above `count` at which to look: the minimum, then a fifth more each time.
  std::uint64_t next_checkpoint(std::uint64_t count) const;
  /// Never for values that have not varied, since a rare event may just not have happened yet. A
  /// chance that is 1 so far has its binomial interval.
  bool is_met(const Estimate& estimate) const;
  /// How far to run before looking again: checkpoints that the estimate makes hopeless are passed.
  /// They are still looked at afterwards, so this only saves waiting.
  std::uint64_t worth_running_to(const Estimate& estimate) const;
};

}  // namespace mrip
