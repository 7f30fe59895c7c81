// Which replications belong in the result: all of them, or those that [stop] asks for.
#pragma once

#include <optional>

#include "mrip/bundle/record_index.h"
#include "mrip/collect/result_table.h"

namespace mrip {

struct Selection {
  /// Serials, done or not. More may be wanted once these are done.
  Serials wanted;
  bool is_reproducible = true;
  Strings warnings{};
  /// With a stopping rule, the points that meet it.
  std::optional<Points> precise_enough{};
};

/// Reads into `table` what it needs to decide.
Selection select_replications(const RecordIndex& records, ResultTable& table);

/// What jobs should be run for: the selection, or everything while `first_to_finish` lacks some.
Serials replications_to_run(const RecordIndex& records, ResultTable& table);

/// With `first_to_finish`, whether every point has that many.
bool has_enough_finished(const RecordIndex& records);

}  // namespace mrip
