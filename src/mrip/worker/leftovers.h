// What to do about the processes that are still there when a simulator has ended.
//
// A `tee` that has yet to flush, or a job that a script forgot to wait for, is still writing the
// outputs, and killing it would leave them cut but plausible. A daemon never ends. The two are told
// apart by what they do and what they hold open, and where that leaves a doubt, the record says so.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "mrip/base/files/file.h"
#include "mrip/base/system/signals.h"

namespace mrip {

struct Leftovers {
  /// The writing ends of the streams that are merged.
  std::vector<Path> streams;
  /// The output files that exist by now.
  std::function<std::vector<Path>()> files;
  /// Passes on what has been printed, for at most so long, and returns how much that is in all.
  /// None ends the wait.
  std::function<std::optional<std::uint64_t>(Seconds)> attend;

  struct Verdict {
    /// Empty unless the outputs are likely to be unfinished.
    std::string failure{};
    /// Something idle was left that could still have written.
    bool is_doubtful = false;
  };
  /// Returns when all have ended, or have been idle for a fifth of `limit`, or `limit` is over.
  Verdict wait(Seconds limit) const;
};

}  // namespace mrip
