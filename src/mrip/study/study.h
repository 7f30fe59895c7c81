// A campaign from its file to its result. Whatever drives mrip does so through this, and hears all
// through its observer. Failures are thrown.
#pragma once

#include <memory>
#include <optional>

#include "mrip/study/planning.h"
#include "mrip/study/standing.h"

namespace mrip {

struct StudyOptions {
  /// 0 leaves it to each back end.
  std::uint64_t workers = 0;
  /// Whether `run` reports estimates as it goes, for which it reads every output.
  bool estimates = false;
  Observer observer = [](const Event&) {};
};

/// An amount of work.
struct Portion {
  std::uint64_t replications = 0;
  std::uint64_t jobs = 0;
};

class Study {
 public:
  /// Writes the bundle, or brings it up to date, and keeps it locked.
  Study(const PlanRequest& request, StudyOptions options);
  /// Opens a bundle. It is locked from the first call that may change it; reading never needs that.
  Study(const Path& folder, StudyOptions options);
  /// Several bundles of one experiment, which can only be merged, into `out`.
  Study(const std::vector<Path>& folders, const Path& out, StudyOptions options);
  ~Study();

  const Bundle& bundle() const { return *bundle_; }

  /// Runs what is missing, and merges.
  void run();
  void merge(MergeMode mode);

  /// Writes the scripts for what is missing.
  Portion emit();
  struct Submitted {
    Portion taken;
    std::uint64_t jobs_refused = 0;
    std::string refusal{};
  };
  /// What was never submitted, or with `retries` all that is missing and not under way.
  Submitted submit(bool retries);
  struct Cancelled {
    std::uint64_t jobs;
    std::uint64_t done;
    bool stopped_a_command;
  };
  /// It also stops a `run` that is at work on the bundle.
  Cancelled cancel();
  /// Brings records home, and clears up if none is missing.
  Standing fetch();
  /// It fetches too, unless another command is at work.
  Standing standing();

 private:
  struct Work;
  /// With a look at the back ends, and narrowed to what [stop] asks for so far.
  Work& looked_at();
  void lock();
  void announce(MergeOutcome outcome) const;

  StudyOptions options_;
  Audience audience_;
  std::optional<BundleLock> lock_;
  std::optional<Bundle> bundle_;
  bool has_changed_ = false;
  std::unique_ptr<Work> work_;
};

}  // namespace mrip
