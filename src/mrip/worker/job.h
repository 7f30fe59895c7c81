// Runs jobs: the replications of each that have no record yet, with retries.
//
// A worker may have nobody watching it, so it does not burn an allocation on a simulator that
// cannot work. While all that it has run has failed alike, it runs only the trial points, and puts
// the rest off until one of those turns out otherwise.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "mrip/base/numbers/range_set.h"
#include "mrip/worker/replication.h"

namespace mrip {

struct JobOptions {
  /// Where working folders go; the bundle's own place if empty.
  Path scratch{};
  /// One file for all records, as a grid's output sandbox needs; a new one for each job if empty.
  Path record_file{};
  /// The name for this machine in records; its own if empty.
  std::string host{};
  std::string backend{};
  bool hands_out_gpus = false;
  /// Only these replications of a job are run, and only at listed points.
  Serials serials{};
  /// As in the batch. The job `witness_job` runs the witnesses first.
  std::vector<KnownVersion> known{};
  std::vector<KnownVersion> seen{};
  std::vector<Witness> witnesses{};
  Job witness_job{};
  /// See HeldRecords.
  double patience = 10;
};

/// A campaign is called broken once this many replications have failed alike before any has
/// succeeded, and so has one at each of the trial points.
std::uint64_t early_failure_limit(const Layout& layout);
/// The listed points, or 64 from all over a larger design.
Points trial_points(const Layout& layout);

class JobRunner {
 public:
  JobRunner(const Bundle& bundle, JobOptions options);

  /// Says whether all of the job's replications are now done. It may also take up what it has put
  /// off of earlier jobs.
  bool run(Job job);
  /// Writes the records that are still held back. Call it also after an exception.
  void finish();
  /// True when there is no point in giving it another job.
  bool is_finished() const;

 private:
  using Writer = std::shared_ptr<RecordWriter>;
  bool run_part(Job job, const Serials& part);
  bool suspects_campaign() const;
  bool is_put_off(Serial serial) const;
  bool run_replication(Serial serial, bool failed_before, const Writer& writer);
  void keep(const Writer& writer, Outcome outcome);
  void run_witness(const Witness& witness, const Writer& writer);

  const Bundle& bundle_;
  JobOptions options_;
  ReplicationRunner replications_;
  HeldRecords held_;
  bool any_success_ = false;
  std::string streak_cause_;
  std::uint64_t streak_ = 0;
  Points untried_;
  std::deque<std::pair<Job, Serials>> put_off_;
  /// Of `record_file`.
  Writer sole_writer_;
};

}  // namespace mrip
