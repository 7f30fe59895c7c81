// A merger turns one output of every replication of a point into merged files. It sees them in the
// order of the replications, one at a time, so neither its bits nor its memory depend on the jobs.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "mrip/bundle/record.h"
#include "mrip/campaign/campaign.h"

namespace mrip {

/// One replication's outputs.
struct MergeInput {
  std::uint64_t replication;
  const Record& record;
  RecordReader& reader;
};

class Merger {
 public:
  virtual ~Merger() = default;

  /// Throws InputError if this replication's output is unusable, or does not match the first one's.
  virtual void add(const MergeInput& input) = 0;
  /// Writes the files, after at least one `add`.
  virtual void finish() = 0;
};

/// The merger writes into `folder`. Null for "stats", which the result table serves.
std::unique_ptr<Merger> make_merger(const Output& output, const Path& folder);

/// Where an output's merged file goes: under its own name, with placeholders as plain words.
Path merged_path(const Path& folder, const Output& output);

std::unique_ptr<Merger> make_keep_merger(const Output& output, const Path& folder);

}  // namespace mrip
