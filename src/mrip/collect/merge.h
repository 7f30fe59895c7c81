// The collector: verifies the records, merges the outputs, and replaces `merged/` in one step.
#pragma once

#include <string>

#include "mrip/bundle/bundle.h"

namespace mrip {

struct MergeOutcome {
  /// For people.
  std::string table;
  Strings notes;
  bool complete;
  /// Worth knowing, but no cause for doubt.
  Strings remarks{};
};

enum class MergeMode {
  kWhole,
  kPartial,
  /// As partial, but only report.html is replaced.
  kReportOnly,
};

/// For kWhole, throws Error that names every replication that is missing or unusable, and
/// leaves `merged/` as it was.
MergeOutcome merge_bundle(const Bundle& bundle, const BundleLock& lock, MergeMode mode);

/// The bundles at `roots` as one, to be merged into `out`. Each brings what its own merge would
/// take.
Bundle pool_bundles(const std::vector<Path>& roots, const Path& out);

}  // namespace mrip
