// Turns a campaign into a bundle, or brings a bundle of the same campaign up to date.
#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "mrip/base/error.h"
#include "mrip/bundle/bundle.h"
#include "mrip/campaign/campaign_file.h"
#include "mrip/status/sets.h"

namespace mrip {

/// A campaign that is to replace a bundle's own, and may run something else than that did.
struct Edit {
  const Bundle& old;
  const CampaignFile& file;
  /// The old points come first, under their numbers.
  const Campaign& campaign;
  /// The one that is to run it, or the first of several.
  std::string backend;
  /// With the changes that the file shows. Those of watched programs have yet to be looked for.
  Revision revision;
};

struct BundleRequest {
  CampaignFile file;
  /// None keeps an existing bundle's, or else means "local".
  Strings backends;
  Path database;
  /// For a trial run: takes the first statuses there are, and leaves the database as it is.
  bool is_rehearsal = false;
  ProgressSink progress = [](std::uint64_t, std::uint64_t) {};
  /// Sees the bundle that is there already and the plan that is to replace its own, and may throw.
  std::function<void(const Bundle&, const Plan&)> before_going_on = [](const Bundle&, const Plan&) {
  };
  /// Has an edit tried, where it would otherwise be refused. A new parameter's `was` does so too.
  bool accepts_change = false;
  /// Completes the edit's revision, or throws. It is called before anything is written. A revision
  /// without changes is dropped.
  std::function<Revision(const Edit&)> try_edit = [](const Edit&) -> Revision {
    throw InputError("only 'mrip run' and 'mrip emit' can take in an edit");
  };
};

/// Makes the folder. Throws InputError if it holds something other than a bundle.
void prepare_bundle_folder(const BundlePaths& paths);

/// The plan is written last, so a bundle that a kill interrupts is still the old one, or none. (If
/// it has some edited files by then, workers refuse them until the next call mends that.)
/// Throws InputError if records in the folder would not be this campaign's. Says whether the plan
/// changed.
bool write_bundle(const BundleRequest& request, const BundlePaths& paths, const BundleLock& lock);

/// After `write_bundle` has failed on a new folder: removes what it wrote of this campaign, and the
/// folder if nothing else is in it. A bundle that has a plan is left alone.
void remove_unfinished_bundle(const Campaign& campaign, const BundlePaths& paths,
                              const BundleLock& lock);

/// Copies the campaign's files into `paths`, unless they are there already. Those of points that
/// `file` no longer lists come from `old`.
void write_inputs(const Campaign& campaign, const CampaignFile& file, const BundlePaths& old,
                  const BundlePaths& paths);

/// Copies a program into the bundle unless it is there already.
void install_program(const Path& source, const Path& target);

}  // namespace mrip
