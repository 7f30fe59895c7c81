// The collector: from the records of a bundle to its result.
//
//   records -> values -> selection -> estimates and merged files -> analyses -> diagnostics ->
//   merged/
//
// One Collector serves a whole command, so what [stop] or a live view has read is not read again.
#pragma once

#include <memory>
#include <string>

#include "mrip/bundle/record_index.h"
#include "mrip/campaign/diagnostics.h"

namespace mrip {

class Selector;
class Values;
struct Selection;
struct Summary;

struct MergeOutcome {
  /// For people.
  std::string table;
  std::vector<Diagnostic> diagnostics;
  bool complete;
};

enum class MergeMode {
  kWhole,
  kPartial,
  /// As partial, but only report.html is replaced.
  kReportOnly,
};

class Collector {
 public:
  /// `records` may be refreshed between calls.
  explicit Collector(const RecordIndex& records);
  ~Collector();

  /// What the result needs, as far as can be told by now.
  Selection select();
  /// The estimates from the replications that are done and usable, without any file. It is valid
  /// until the next call.
  Summary provisional();
  /// Replaces `merged/` in one step. For kWhole, throws Error that names every replication that is
  /// missing or unusable, and leaves `merged/` as it was.
  MergeOutcome merge(MergeMode mode);
  /// Merges what is done at one point, and keeps nothing of it. Throws Error for what a merge would
  /// refuse. Returns a name in a formula or in [stop] that is no result there, in words, or
  /// nothing.
  std::string rehearse(Point point);

 private:
  void start_afresh();

  const RecordIndex& records_;
  Checksum list_before_;
  std::unique_ptr<Values> values_;
  std::unique_ptr<Selector> selector_;
  std::uint64_t disagreeing_ = 0;
};

/// For a bundle whose records have not been read yet.
MergeOutcome merge_bundle(const Bundle& bundle, MergeMode mode);

/// The bundles at `roots` as one, to be merged into `out`. Each brings what its own merge would
/// take.
Bundle pool_bundles(const std::vector<Path>& roots, const Path& out);

}  // namespace mrip
