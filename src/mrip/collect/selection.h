// Which replications belong in the result: all of them, or those that [stop] asks for, and which of
// those have failed for good. Its cost follows the work that is done, and not the campaign's limit.
#pragma once

#include <memory>
#include <optional>

#include "mrip/collect/values.h"

namespace mrip {

struct Selection {
  struct AtPoint {
    /// Done or not. More may be wanted once these are done.
    Replications wanted{};
    /// Those of them that have failed for good, if may_fail allows so many.
    Replications failed{};
    /// With a stopping rule, whether it is met.
    std::optional<bool> is_precise{};
  };
  /// By their numbers. One that is not listed wants none.
  std::vector<AtPoint> points;
  bool is_reproducible = true;
  std::vector<Diagnostic> diagnostics{};
};

class Stopper;

class Selector {
 public:
  explicit Selector(Values& values);
  ~Selector();

  /// By the records as they are now. It reads the values that it needs.
  Selection select();

 private:
  Values& values_;
  std::unique_ptr<Stopper> stopper_;
};

/// With `first_to_finish`, whether every point has that many.
bool has_enough_finished(const RecordIndex& records);

/// Of each point's replications.
Serials serials_of(const Layout& layout, const std::vector<Replications>& by_point);

}  // namespace mrip
