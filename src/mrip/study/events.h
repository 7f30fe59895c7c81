// All that a study has to say while it works. This stage prints nothing.
#pragma once

#include <functional>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <variant>
#include <vector>

#include "mrip/campaign/diagnostics.h"
#include "mrip/collect/merge.h"
#include "mrip/stats/tally.h"

namespace mrip {

struct Progress {
  enum class Work { kStatuses, kReruns, kReplications };
  static constexpr Names<Work, 3> kWorks{"statuses", "reruns", "replications"};

  Work work;
  std::uint64_t done;
  std::uint64_t total;
  std::uint64_t failed = 0;

  friend bool operator==(const Progress&, const Progress&) = default;
};

/// From the replications that are done so far. Those are the quicker ones, so it may be biased.
struct Provisional {
  struct Result {
    Point point;
    /// "mu = 0.1"; empty without parameters.
    std::string parameters;
    std::string name;
    std::string unit;
    Estimate estimate;
  };
  /// The first 200 at most.
  std::vector<Result> results{};
  /// For people.
  std::string table{};
};

struct MergeDone {
  MergeOutcome outcome;
  /// As the user would type it.
  std::string folder;
};

using Event = std::variant<Progress, Provisional, Diagnostic, MergeDone>;
using Observer = std::function<void(const Event&)>;

/// An object whose "event" says which it is. A merge's diagnostics are events of their own.
nlohmann::ordered_json event_to_json(const Event& event);

}  // namespace mrip
