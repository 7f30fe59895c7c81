// What a dose calculation is stopped by: the mean, over the voxels above a fraction of the maximum,
// of the standard error relative to the voxel's value. The errors are from the spread between
// replications.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <utility>

#include "mrip/bundle/record_index.h"
#include "mrip/stats/element_sums.h"

namespace mrip {

class ImageErrors {
 public:
  explicit ImageErrors(const RecordIndex& records) : records_(records) {}

  /// Of the image in [stop], over the first `count` replications of a point, which are done.
  /// Infinite for an empty image, and none if one is unusable. Each image is read once if the
  /// counts only grow.
  std::optional<double> mean_relative_error(Point point, std::uint64_t count);

 private:
  const RecordIndex& records_;
  std::map<std::pair<Point, std::uint64_t>, std::optional<double>> known_;
  /// Of one point at a time, since images are large.
  std::optional<ElementSums> sums_;
  Point point_{};
};

}  // namespace mrip
