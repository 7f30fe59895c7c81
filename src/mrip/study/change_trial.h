// Decides whether a bundle may take in an edit, by running some of its finished replications again
// with the new version. It prints nothing, and writes nothing into the bundle that outlasts it.
#pragma once

#include <cstdint>
#include <string>

#include "mrip/bundle/bundle_writer.h"

namespace mrip {

/// For BundleRequest::try_edit. Returns the edit's revision with what was found: the watched
/// programs that have changed too, the replications that agreed, and what that leaves open. If
/// nothing has changed, it has no changes and nothing has run.
///
/// Throws InputError, which shows the difference, if the results differ or cannot be compared, and
/// Error if nothing can be run here. `workers` is the most to run at once; 0 for all cores.
Revision try_edit(
    const Edit& edit, std::uint64_t workers = 0,
    const ProgressSink& progress = [](std::uint64_t, std::uint64_t) {});

/// For people: what was accepted and on what grounds, and a warning for each doubt.
std::string describe_revision(const Revision& revision, const Layout& layout);

}  // namespace mrip
