// A merger turns one output of every replication of a point into merged files. It sees them in the
// order of the replications, one at a time, so neither its bits nor its memory depend on the jobs.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "mrip/bundle/record.h"
#include "mrip/campaign/campaign.h"

namespace mrip {

/// One replication's outputs.
struct MergeInput {
  std::uint64_t replication;
  const Record& record;
  RecordReader& reader;
  /// 1 unless the output names a weight.
  double weight;
};

/// A glimpse of a merged file, small enough for the report.
struct Preview {
  std::string caption;
  /// A picture's rows, one after the other, or a curve's heights.
  std::vector<double> values{};
  std::vector<double> errors{};
  /// Of a picture; 0 for a curve.
  std::size_t width = 0;
  /// Of a curve.
  std::vector<double> positions{};
  std::string position_name{};
};

class Merger {
 public:
  virtual ~Merger() = default;

  /// Throws InputError if this replication's output is unusable, or does not match the first one's.
  /// The merger then gets the other replications only to check them.
  virtual void add(const MergeInput& input) = 0;
  /// Writes the files, after at least one `add`.
  virtual std::optional<Preview> finish() = 0;
};

/// The merger writes into `folder`. Null for an output that gives results.
std::unique_ptr<Merger> make_merger(const Output& output, const Path& folder);

/// An output's merged file has its own name, with placeholders as plain words: "a.*.h5" is "a.h5",
/// and "*.csv" is "all.csv".
Path merged_name(const Output& output);
/// Makes the folders on the way.
Path merged_path(const Path& folder, const Output& output);
/// Writes a part as a file.
void extract(const MergeInput& input, const RecordPart& part, const Path& path);

std::unique_ptr<Merger> make_array_merger(const Output& output, const Path& folder);
std::unique_ptr<Merger> make_cell_merger(const Output& output, const Path& folder);
std::unique_ptr<Merger> make_concat_merger(const Output& output, const Path& folder);
std::unique_ptr<Merger> make_keep_merger(const Output& output, const Path& folder);
std::unique_ptr<Merger> make_command_merger(const Output& output, const Path& folder);

}  // namespace mrip
