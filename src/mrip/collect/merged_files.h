// Runs the mergers of one point's outputs over its replications.
#pragma once

#include "mrip/collect/analyses/doubts.h"
#include "mrip/collect/report/figures.h"

namespace mrip {

/// What the merging of files gives besides the files.
struct FileFindings {
  std::vector<FilePreview> previews{};
  RowDoubts rows{};
  /// The replications with a file that cannot be read, or that is not like most of the others.
  Problems unusable{};
};

/// Writes the files into `folder`, unless some replication is unusable. Without `runs_commands`,
/// outputs that a program of the user's merges are passed over.
void merge_files(const Values& values, const PointSummary& at, const Path& folder,
                 bool runs_commands, Diagnostics& diagnostics, FileFindings& findings);

}  // namespace mrip
