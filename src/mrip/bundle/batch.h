// A batch is a set of jobs that goes to a back end in one submission: an array, a parametric grid
// job, a host's share, or a pool of local workers. Its n-th job, counting from 0, is its task n.
//
// `batches/N.json` describes it. `batches/N.id` holds what the back end answered, and is written by
// the shell that submits, so that it is there whether mrip or submit.sh did it, or mrip was killed.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "mrip/base/numbers/range_set.h"
#include "mrip/bundle/bundle.h"
#include "mrip/bundle/context.h"

namespace mrip {

/// A version of a program or file, and the hosts that are to have no other.
struct KnownVersion {
  WatchedFile file;
  Strings hosts;
};

inline constexpr std::uint64_t kMostWitnesses = 16;

/// A finished replication for the first job to run again.
struct Witness {
  Serial serial;
  /// Of the outputs in its record.
  Checksum outputs;
};

struct Batch {
  std::uint64_t number = 0;
  std::string backend{};
  Jobs jobs{};
  /// The replications of those jobs that it is to run. The others are done, or not needed yet.
  /// The ranges may reach across points that the campaign does not list, which the worker skips.
  Serials serials{};
  /// Those points, when the batch was written.
  Points unlisted{};
  /// For SSH.
  std::string host{};
  /// How many of the jobs run at once; 0 if the back end decides.
  std::uint64_t slots = 0;
  /// Jobs that ended and have no more records to bring home.
  Jobs fetched{};
  bool cancelled = false;
  /// Jobs that have moved to another back end, so that nothing waits for them here.
  Jobs withdrawn{};
  /// No scheduler gives its jobs their GPUs, so the worker does.
  bool hands_out_gpus = false;
  /// Worker follows worker on one slot, so that any wait at a worker's end adds up.
  bool is_one_of_many = false;
  /// The contents of the .id file.
  std::string receipt{};

  /// What the records so far ran with.
  std::vector<KnownVersion> known{};
  /// What mrip itself found, on the host where it wrote the batch and without any prologue.
  std::vector<KnownVersion> seen{};
  std::vector<Witness> witnesses{};

  bool is_submitted() const { return !receipt.empty(); }
  bool is_open() const { return is_submitted() && fetched != jobs; }
  /// Nothing if there is no such task.
  Jobs job_of_task(std::uint64_t task) const { return jobs.slice({task, task + 1}); }
  /// Of those among `some` that it has.
  std::vector<std::uint64_t> tasks_of(const Jobs& some) const;
};

std::string batch_text(const Batch& batch);
void save_batch(const BundlePaths& paths, const Batch& batch);
/// Removes its notes, scripts and parcel.
void remove_batch(const BundlePaths& paths, const Batch& batch);
Batch load_batch(const BundlePaths& paths, std::uint64_t number);
/// In the order of their numbers.
std::vector<Batch> load_batches(const BundlePaths& paths);

}  // namespace mrip
