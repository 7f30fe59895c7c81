// [stop]: how many replications each point needs. It looks at fixed counts and only at the first so
// many, through the very estimates and mergers that the summary will use.
#pragma once

#include <map>
#include <optional>

#include "mrip/base/files/folder.h"
#include "mrip/collect/analyses/derived.h"
#include "mrip/collect/mergers/merger.h"
#include "mrip/collect/selection.h"
#include "mrip/stats/stopping.h"

namespace mrip {

/// What a dose calculation is stopped by: the mean, over the voxels above a fraction of the
/// maximum, of the standard error relative to the voxel's value.
class ImageError {
 public:
  /// Unless `is_weighted`, all replications count as equal.
  ImageError(const Values& values, bool is_weighted);

  /// Infinite for an empty image, and none if one is unusable. Each image is read once while the
  /// replications of a point only grow, but for the first, which gives the shape.
  std::optional<double> of(Point point, const Replications& replications);

 private:
  void turn_to(Point point);
  void add(Replication replication);

  const Values& values_;
  const Output& output_;
  bool is_weighted_;
  MergedFiles no_files_;
  /// Images are large, so the sums of one point are in memory, and the others' on disk.
  std::optional<TemporaryFolder> parked_;
  std::map<Point, Replications> added_;
  Point point_{};
  std::unique_ptr<Merger> merger_;
};

class Stopper {
 public:
  explicit Stopper(Values& values);

  /// Both are by the points' numbers. It fills in what each point wants, and whether it is precise.
  void decide(const std::vector<Replications>& done, const std::vector<Replications>& failed,
              Selection& selection);
  /// As of that decision.
  bool goes_on_at(Point point) const { return !progress_.at(point.value).is_final; }

 private:
  /// How far a point has been judged.
  struct Progress {
    std::uint64_t judged = 0;
    /// Among those.
    std::uint64_t failed = 0;
    std::uint64_t wanted = 0;
    bool is_final = false;
    bool is_met = false;
    bool lacks_spread = false;
    /// The earlier rule is met, and today's is far from it.
    bool is_met_in_error = false;
  };

  /// All that the rule looks at. None if a replication is unusable.
  std::optional<std::vector<Estimate>> estimates(Point point, const Replications& replications,
                                                 bool by_earlier_rule);
  /// Judges every count up to `ready` that has not been judged.
  const Progress& advance(Point point, std::uint64_t ready, const Replications& failed,
                          const Replications& unusable, const StoppingRule& rule);
  void judge(Point point, std::uint64_t count, const Replications& failed,
             const StoppingRule& rule);

  Values& values_;
  /// A bundle keeps the rule that it began with, so that what has finished stays finished.
  bool has_earlier_rule_;
  std::vector<Progress> progress_;
  std::optional<Derivation> derivation_;
  std::optional<ImageError> image_;
};

}  // namespace mrip
