// Reads and verifies a large output on several threads.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>

#include "mrip/bundle/record.h"

namespace mrip {

using PlacedSink = std::function<void(std::uint64_t position, std::string_view piece)>;

/// Gives `sink` what follows the part's first `skip` bytes, in pieces that start at multiples of 8,
/// in any order and several at once. Throws DamagedPart after the last, if the checksum is wrong.
void read_in_parallel(RecordReader& reader, const RecordPart& part, std::uint64_t skip,
                      const PlacedSink& sink);

}  // namespace mrip
