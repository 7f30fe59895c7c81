// For back ends whose jobs share no folder with us: what a job is sent, and what it returns.
#pragma once

#include <string>

#include "mrip/backend/script.h"

namespace mrip {

/// The stem of the files that a task returns.
std::string output_stem(const Batch& batch, std::uint64_t task);

/// Writes the batch's parcel, and the script that unpacks it and runs the task in its argument.
/// Returns the values for the description of its jobs.
ScriptValues write_sandbox_script(const Bundle& bundle, const Batch& batch,
                                  const Settings& settings);

/// Moves the records of `jobs` from anywhere under `folder` into the bundle, and adds what they
/// printed to the batch's log. Returns the jobs whose records were there.
Jobs take_outputs(const Bundle& bundle, const Batch& batch, const Jobs& jobs, const Path& folder);

}  // namespace mrip
