// The worker's side of the SSH back end. `home` is this campaign's folder on the host; requests
// come on standard input and answers go to standard output, so ssh is the only transport.
#pragma once

#include <cstdint>
#include <string_view>

#include "mrip/bundle/bundle.h"

namespace mrip {

/// The name of the entry, in an answer, that lists the batches that still run.
inline constexpr std::string_view kRunningEntry = "running";

/// The exit code on which the batch's script sends the worker and the inputs, and tries again.
inline constexpr int kExitToBeInstalled = 90;

/// Unpacks a batch's parcel and starts its script so that it outlives the connection. Does nothing
/// if the batch already runs. False if the host lacks the batch's version of the inputs.
bool start_remote_batch(const BundlePaths& home, std::uint64_t batch, const File& parcel);

/// Answers with a parcel. The request has one order a line:
///   poll N          list N under kRunningEntry if it runs
///   have NAME SIZE  the first SIZE bytes of this record file need not be sent
///   fetch N         send the rest of N's record files, and its log
///   cancel N        stop N
///   forget N        remove N's folder
///   leave           remove `home`, if no batch is left in it
void serve_request(const BundlePaths& home, std::string_view request, const File& answer);

}  // namespace mrip
