// The bundle on disk (docs/bundles.md). No other code knows these paths, and none of them is
// stored, so the folder can be moved.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "mrip/base/files/file.h"
#include "mrip/bundle/plan.h"

namespace mrip {

class BundlePaths {
 public:
  explicit BundlePaths(const Path& root);

  const Path& root() const { return root_; }
  /// The root as the user named it, ready to be typed in a shell.
  const std::string& as_typed() const { return as_typed_; }

  Path plan_file() const { return root_ / "plan.json"; }
  Path lock_file() const { return root_ / ".lock"; }
  Path cancel_request() const { return root_ / ".cancel"; }
  Path worker() const { return root_ / "mrip-worker"; }
  Path mpi_worker() const { return root_ / "mrip-mpi"; }
  Path submit_script() const { return root_ / "submit.sh"; }
  Path inputs() const { return root_ / "files"; }
  Path converters() const { return root_ / "converters"; }
  Path converted() const { return root_ / "converted"; }
  Path statuses() const { return root_ / "statuses"; }
  Path records() const { return root_ / "records"; }
  Path work() const { return root_ / "work"; }
  Path logs() const { return root_ / "logs"; }
  Path batches() const { return root_ / "batches"; }
  Path merged() const { return root_ / "merged"; }
  Path merged_list() const { return root_ / "merged.list"; }
  Path report() const { return merged() / "report.html"; }
  Path inputs_parcel() const { return root_ / "inputs.parcel"; }
  /// On an SSH host, the root holds `inputs()` and one of these for each batch: a bundle of its
  /// own.
  Path remote_batch(std::uint64_t batch) const;
  /// It also holds one of these for each version of the inputs that a batch has run with.
  Path remote_inputs(Checksum version) const { return root_ / ("files-" + version.string()); }
  Path job_script() const { return root_ / "job.sh"; }
  Path log_of(std::uint64_t batch) const;
  /// A script, job description or parcel of a batch. Grids want these side by side.
  Path batch_file(std::uint64_t batch, std::string_view extension) const;
  /// What mrip knows about a batch.
  Path batch_note(std::uint64_t batch, std::string_view extension) const;

  /// A name that no other worker on any host will use.
  Path new_record_file(Job job) const;
  std::vector<Path> record_files_of(const Jobs& jobs) const;
  /// Every record file, also those that were copied into the bundle by hand.
  std::vector<Path> record_files() const;
  /// Where a record file or log belongs that comes from elsewhere. Throws Error for another name.
  Path place_of_fetched(std::string_view name) const;

  std::string relative(const Path& path) const;

 private:
  Path record_folder(Job job) const;

  Path root_;
  std::string as_typed_;
};

inline constexpr std::string_view kRecordExtension = ".records";

/// Known from the name, unless the file was copied in by hand.
std::optional<Job> job_of_record_file(const Path& file);

class Bundle;

/// What one bundle brings to a merge of several.
struct Contribution {
  std::shared_ptr<const Bundle> bundle;
  /// Its own numbers of points, and those in the whole.
  std::map<Point, Point> to_whole;
  std::map<Point, Point> from_whole;
  /// In the whole, its replications have these numbers.
  Range replications;
};

class Bundle : public BundlePaths {
 public:
  /// Throws InputError if `root` holds no sound plan.
  explicit Bundle(const Path& root) : Bundle(BundlePaths(root)) {}
  explicit Bundle(const BundlePaths& paths);
  /// One that is only to be merged, and whose records lie in others; see joint_bundle.h.
  Bundle(const Path& root, Plan plan, std::vector<Contribution> contributions)
      : BundlePaths(root), plan_(std::move(plan)), contributions_(std::move(contributions)) {}

  const Plan& plan() const { return plan_; }
  const Campaign& campaign() const { return plan_.campaign; }
  const Layout& layout() const { return plan_.layout; }
  /// None for a bundle on disk.
  const std::vector<Contribution>& contributions() const { return contributions_; }

 private:
  Plan plan_;
  std::vector<Contribution> contributions_;
};

/// Keeps a second mrip from changing the same bundle. Workers and readers need no lock.
class BundleLock {
 public:
  /// Throws Error if it stays taken for a moment.
  explicit BundleLock(const BundlePaths& paths);
  /// Makes the folder too, should another command remove it meanwhile.
  static BundleLock with_folder(const BundlePaths& paths);
  /// Nothing if it is taken, or if the bundle is read-only.
  static std::optional<BundleLock> if_free(const BundlePaths& paths);
  static bool is_taken(const BundlePaths& paths);

 private:
  explicit BundleLock(File file) : file_(std::move(file)) {}
  File file_;
};

}  // namespace mrip
