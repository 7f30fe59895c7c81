// The one place that says how much a replication counts: its exposure, which is its weight, its
// events, or the samples in its tally. All else only passes that number on, to an Accumulator or to
// an inference.
#pragma once

#include <vector>

#include "mrip/collect/problems.h"
#include "mrip/collect/statistics/accumulator.h"
#include "mrip/collect/values.h"
#include "mrip/formats/document.h"

namespace mrip {

/// Of the numbers whose format does not say what they are.
inline Measure measure_of(const Output& output) {
  return output.adds_up() ? Measure::kTotal : Measure::kMean;
}

/// The result that holds an output's exposure; null if there is none. Throws UnknownResult.
const Values::Column* exposures_of(const Values& values, const Output& output);
/// The same for a result. A formula of [each] has that of its operands, if they all have the same.
const Values::Column* exposures_of(const Values& values, const Values::Column& result);

/// That of one replication's file, as the campaign gives it; 0 if it does not.
double stated_exposure(const Values& values, const Output& output, Point point,
                       Replication replication);

/// Settles the exposures of one output's files, one replication after another.
class FileExposures {
 public:
  /// `stated` is as above. Throws InputError if the file says otherwise, or needs one and has none.
  double next(double stated, const Document* file = nullptr);
  /// False if the replications count as equal, each as 1.
  bool are_known() const { return are_known_; }
  /// 0 unless they are known.
  double total() const { return total_; }

 private:
  std::uint64_t count_ = 0;
  bool are_known_ = false;
  double total_ = 0;
};

/// Adds those of `replications` whose exposure is missing, or not above zero.
void find_bad_exposures(const Values& values, Point point, const Replications& replications,
                        Problems& problems);

}  // namespace mrip
