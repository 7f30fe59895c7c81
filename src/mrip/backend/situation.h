// All that the policy knows at one moment. It is plain data, so a test can write one down.
#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "mrip/backend/backend.h"
#include "mrip/backend/listed_serials.h"
#include "mrip/bundle/record_index.h"

namespace mrip {

struct BackendState {
  std::string name;
  Backend::Traits traits;
  /// The plan names it. Another only has jobs from an earlier command, and gets no more.
  bool is_in_plan = true;
  Workload work{};
  FreeSlots free_slots{};
  /// How long the latest look at it alone took.
  Seconds look_cost{};

  /// One SSH host out of reach says nothing of the others, and its jobs move by themselves.
  bool is_silent() const { return work.is_out_of_reach && !traits.takes_turns; }
  /// One worker runs many of its jobs, one after another.
  bool pools_jobs() const { return traits.runs_here || traits.takes_turns; }
};

struct Situation {
  using WorkByName = std::map<std::string, RecordIndex::WorkDone, std::less<>>;

  const Layout& layout;
  const JobSettings& settings;

  /// These are as in RecordIndex.
  const std::map<Serial, RecordIndex::Failure>& failures;
  const WorkByName& work_by_host;
  const WorkByName& work_by_backend;
  std::uint64_t done = 0;
  std::size_t worker_refusals = 0;
  double mean_seconds = 0;

  /// These are as in Tracker.
  ListedSerials missing{};
  Jobs running{};
  Jobs active{};
  Jobs pending{};
  Strings remarks{};

  /// Those of the plan come first, in its order.
  std::vector<BackendState> backends{};
  Clock::time_point now{};
  /// The caller needs no more results.
  bool is_enough = false;
  bool is_interrupted = false;

  /// It must be there.
  const BackendState& backend(const std::string& name) const {
    return *std::ranges::find(backends, name, &BackendState::name);
  }
  RecordIndex::WorkDone work_of(const std::string& backend) const {
    return work_by_backend.contains(backend) ? work_by_backend.at(backend)
                                             : RecordIndex::WorkDone();
  }
  /// How long a job takes there; 0 while that is not known.
  double job_seconds(const std::string& backend) const {
    const RecordIndex::WorkDone work = work_of(backend);
    return work.done == 0 ? 0 : work.mean_seconds() * static_cast<double>(layout.job_size());
  }
};

}  // namespace mrip
