// Where a study stands, as data.
#pragma once

#include <map>
#include <optional>

#include "mrip/backend/tracker.h"
#include "mrip/collect/problems.h"
#include "mrip/study/events.h"

namespace mrip {

struct Standing {
  enum class Step { kWait, kMend, kRetry, kSubmit, kMerge };

  /// `tolerated` are the failures that may_fail allows.
  Standing(const Tracker& tracker, const Serials& tolerated, bool is_taken);

  /// Of replications, by state: done, running, queued, failed, lost and unsubmitted.
  std::vector<std::pair<std::string, std::uint64_t>> counts;
  std::uint64_t total;
  bool is_complete = false;
  /// Another command holds the bundle, and sees to what comes next.
  bool is_busy;
  bool is_out_of_reach;
  std::map<std::string, std::uint64_t> done_by;
  /// If as many jobs keep running as do now.
  std::optional<double> seconds_left;
  std::vector<FailureGroup> failures;
  /// In words: what failed or was lost, and what the back ends and the witnesses say.
  Strings troubles;
  Strings remarks;
  Step next;
  Provisional provisional{};
};

nlohmann::ordered_json standing_to_json(const Standing& standing, const Bundle& bundle);

}  // namespace mrip
