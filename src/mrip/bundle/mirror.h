// A bundle's results at a URL: flat files named by their checksums, and an `index.json` that says
// what each is. The index goes last, so an upload that breaks off leaves the earlier one whole.
#pragma once

#include <cstdint>

#include "mrip/base/files/transfer.h"
#include "mrip/bundle/bundle.h"

namespace mrip {

/// Uploads what a merge or a replay needs, but not the back ends' settings. Returns the number of
/// files that were not there already.
std::uint64_t upload_bundle(const Bundle& bundle, RemoteFolder& remote);

/// Adds the records to a bundle of the same campaign, or else makes the bundle. Nothing is written
/// outside it, whatever the index says. Returns the number of files fetched.
std::uint64_t download_bundle(RemoteFolder& remote, const BundlePaths& paths,
                              const BundleLock& lock);

}  // namespace mrip
