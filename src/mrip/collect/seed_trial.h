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

/// Runs that only add certainty are made within the first of these, and those that the verdict
/// needs within the second.
inline constexpr Seconds kQuickCheck{4};
inline constexpr Seconds kPatientCheck{120};

struct TrialOutcome {
  enum class Verdict { kSound, kIrreproducible, kIgnoresStatus };
  Verdict verdict;
  std::size_t runs;
  /// How many had their turn.
  std::size_t statuses;
  /// Between two statuses.
  std::vector<Difference> evidence;
  /// Between two runs of one status.
  std::vector<Difference> noise;
  /// The results that are neither.
  Strings constants;
};

/// `run` runs the simulator from one of the `statuses`, which count from 0. `spent` says how long
/// the check has taken so far.
TrialOutcome try_statuses(const std::function<Observations(std::uint64_t)>& run,
                          std::uint64_t statuses, const std::function<Seconds()>& spent);

}  // namespace mrip
