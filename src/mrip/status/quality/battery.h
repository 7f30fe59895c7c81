// The quick battery (docs/quality.md). It finds gross faults in a few milliseconds for each stream;
// it is no substitute for TestU01.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "mrip/status/generator.h"
#include "mrip/status/sets.h"

namespace mrip {

using StreamSource = std::function<std::unique_ptr<Stream>(std::size_t)>;
using VerdictLists = std::vector<std::vector<Verdict>>;

/// Tests each of `count` streams by itself, beside the ones after it, and for the start of any
/// other.
VerdictLists run_quick_battery(std::size_t count, const StreamSource& open, unsigned threads,
                               const ProgressSink& progress);

}  // namespace mrip
