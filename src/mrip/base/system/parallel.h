#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

namespace mrip {

/// Told how much of how much is done.
using ProgressSink = std::function<void(std::uint64_t done, std::uint64_t total)>;

/// Calls `work` for each of 0 to count - 1, and `progress` on the calling thread. The first
/// exception stops the rest, and is thrown again here.
void in_parallel(std::size_t count, unsigned threads, const ProgressSink& progress,
                 const std::function<void(std::size_t)>& work);

}  // namespace mrip
