// Turns a campaign into a bundle, or brings a bundle of the same campaign up to date.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "mrip/bundle/bundle.h"
#include "mrip/status/sets.h"

namespace mrip {

struct BundleRequest {
  Campaign campaign;
  /// None keeps an existing bundle's, or else means "local".
  Strings backends;
  Path database;
  /// For a trial run: takes the first statuses there are, and leaves the database as it is.
  bool is_rehearsal = false;
  ProgressSink progress = [](std::uint64_t, std::uint64_t) {};
  /// Sees the bundle that is there already and the plan that is to replace its own, and may throw.
  std::function<void(const Bundle&, const Plan&)> before_going_on = [](const Bundle&, const Plan&) {
  };
};

/// Makes the folder. Throws InputError if it holds something other than a bundle.
void prepare_bundle_folder(const BundlePaths& paths);

/// The plan is written last, so a bundle that a kill interrupts is still the old one, or none.
/// Throws InputError if records in the folder would not be this campaign's. Says whether the plan
/// changed.
bool write_bundle(const BundleRequest& request, const BundlePaths& paths, const BundleLock& lock);

/// After `write_bundle` has failed on a new folder: removes what it wrote of this campaign, and the
/// folder if nothing else is in it. A bundle that has a plan is left alone.
void remove_unfinished_bundle(const Campaign& campaign, const BundlePaths& paths,
                              const BundleLock& lock);

/// Copies a program into the bundle unless it is there already.
void install_program(const Path& source, const Path& target);

}  // namespace mrip
