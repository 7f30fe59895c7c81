// Sorts the replications that a result needs into those that are sound, missing, unusable or
// failed, and says what that means for the result.
#pragma once

#include "mrip/collect/selection.h"
#include "mrip/collect/summary.h"

namespace mrip {

class Inventory {
 public:
  /// Reads the values of those that are done.
  Inventory(Values& values, Selection selection);

  const Serials& sound() const { return sound_; }
  void exclude(const Problems& problems);

  /// With each point's replications and no results yet.
  Summary begin_summary() const;
  /// Without file names or hosts, since these go into the summary.
  Strings problems(const Problems& gaps) const;
  /// On the record files whose damage has cost something.
  Strings flaws() const;
  void add_diagnostics(Diagnostics& diagnostics) const;
  /// Throws Error with all that stands in the way, and what to do next.
  [[noreturn]] void refuse(const Problems& gaps) const;

 private:
  /// The missing ones that have failed.
  Serials failing() const;
  /// Where [stop] waits for a replication that is missing.
  Points unjudged() const;
  bool lacks_any() const;
  std::string advice() const;

  const RecordIndex& records_;
  const Layout& layout_;
  Selection selection_;
  /// By the points' numbers.
  std::vector<Replications> missing_;
  Serials sound_;
  Problems unusable_;
};

}  // namespace mrip
