// Runs jobs in several processes, each taking the next job as it comes free.
#pragma once

#include "mrip/worker/job.h"

namespace mrip {

/// Returns the worker's exit code: 0 if all of the jobs' replications are done. Parent and children
/// watch each other, so whichever is killed, no simulator stays behind.
int run_pool(const Bundle& bundle, const Jobs& jobs, std::uint64_t slots,
             const JobOptions& options);

}  // namespace mrip
