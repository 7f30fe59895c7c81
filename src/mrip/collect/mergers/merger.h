// A merger turns one output of every replication of a point into merged files. It sees them in the
// order of the replications, one at a time, so neither its bits nor its memory depend on the jobs.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "mrip/campaign/diagnostics.h"
#include "mrip/collect/statistics/accumulator.h"
#include "mrip/collect/stored_input.h"
#include "mrip/formats/format.h"

namespace mrip {

/// One replication's outputs.
struct MergeInput {
  std::uint64_t replication;
  const RecordIndex::Loaded& stored;
  /// As the campaign states it, for FileExposures.
  double exposure = 0;
  /// False makes all count as equal, whatever they say.
  bool is_weighted = true;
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

struct Merged {
  std::optional<Preview> preview{};
  std::vector<Diagnostic> diagnostics{};
  /// Of a table's cells: how many vary, and of each column the most lopsided, with the chance of
  /// that if its values were normal.
  std::uint64_t rows_examined = 0;
  std::vector<std::pair<std::string, double>> lopsided_rows{};
};

/// The folder that one point's merged files go into.
class MergedFiles {
 public:
  MergedFiles(Path folder, const std::vector<Output>& outputs)
      : folder_(std::move(folder)), outputs_(outputs) {}

  const Path& folder() const { return folder_; }
  const std::vector<Output>& outputs() const { return outputs_; }
  /// Makes the folders on the way. Throws Error if another output has written there.
  Path new_path(const std::string& name) const;
  /// A name that ends in ".gz" is packed.
  FileMaker maker() const;

 private:
  Path folder_;
  const std::vector<Output>& outputs_;
};

class Merger {
 public:
  virtual ~Merger() = default;
  /// Throws InputError if this replication's output is unusable, or does not match the first one's.
  /// The merger then gets the other replications only to check them.
  virtual void add(const MergeInput& input) = 0;
  /// Writes the files, after at least one `add`.
  virtual Merged finish() = 0;
  /// The sums of its first quantity, by which [stop] judges an image; null if it has none.
  virtual Accumulator* image() { return nullptr; }
};

/// Null for an output that gives results.
std::unique_ptr<Merger> make_merger(const Output& output, const MergedFiles& files);

/// For a kind of merge that depends on the format, which the first replication's file tells.
using MergerChoice = std::function<std::unique_ptr<Merger>(const Format&, const Input&)>;
std::unique_ptr<Merger> merger_by_format(const Output& output, MergerChoice choose);

/// Throws InputError that names the first line of a Document's `meaning` that differs.
void require_same_meaning(const Strings& meaning, const Strings& first,
                          std::uint64_t first_replication);

/// Writes a part as a file.
void extract(const MergeInput& input, const RecordPart& part, const Path& path);

/// Combines a format's documents by their columns' roles.
std::unique_ptr<Merger> make_document_merger(const Output& output, const MergedFiles& files,
                                             const Format& format);

// NOLINTNEXTLINE(bugprone-macro-parentheses): a declaration
#define MRIP_MERGE(value, name, gives, maker, ...) \
  std::unique_ptr<Merger> maker(const Output& output, const MergedFiles& files);
#include "mrip/campaign/merges.inc"
#undef MRIP_MERGE

}  // namespace mrip
