// What `mrip check` makes of its runs: does the simulator depend on its seed or status, and on
// nothing else?
//
// Real programs print timings and dates, and nothing marks them. So whatever differs between two
// runs of one status is noise. What is left is evidence only if it repeats while two statuses take
// turns, which no clock does; and the more it could be luck, the more turns are asked for.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "mrip/collect/comparison.h"

namespace mrip {

/// A count of rare events can come out the same by chance, so several statuses get their turn.
inline constexpr std::uint64_t kTrialStatuses = 6;

struct TrialOutcome {
  enum class Verdict { kSound, kIrreproducible, kIgnoresStatus };
  Verdict verdict;
  std::size_t runs;
  /// Between two statuses.
  std::vector<Difference> evidence;
  /// Between two runs of one status.
  std::vector<Difference> noise;
  /// The results that are neither.
  Strings constants;
};

/// `run` runs the simulator from one of the statuses, which count from 0.
TrialOutcome try_statuses(const std::function<Observations(std::uint64_t)>& run);

}  // namespace mrip
